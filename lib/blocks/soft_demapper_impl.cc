// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/constellations.h"
#include "blocks/runtime/streaming_block.h"
#include "receiver/frame/demapper.h"
#include <gnuradio/fde/soft_demapper.h>

namespace gr::fde {

using namespace detail;

namespace {

class soft_demapper_impl final : public streaming_block<soft_demapper>
{
public:
    explicit soft_demapper_impl(demapper rule)
        : gr::block("soft_demapper", symbols_and_variances(2), sample_streams<float>()),
          streaming_block(real(rule.bits())),
          d_rule(std::move(rule))
    {
        set_relative_rate(d_rule.bits(), 1);
        need_space(d_rule.bits());
    }

private:
    void run(work_call& c) override
    {
        const size_t n = std::min(c.available, c.space / d_rule.bits());
        for (const tag_t& tag : c.input.tags_within(n))
            c.output.forward(tag, tag.offset * d_rule.bits());
        d_rule.process(c.in(), c.in<float>(1), n, c.out<float>());
        c.consumed = n;
        c.produced = n * d_rule.bits();
    }

    void start_afresh() override {}

    demapper d_rule;
};

demapper demapper_for(const digital::constellation_sptr& constellation)
{
    vector_f points = points_of(constellation);
    return { std::move(points), constellation->apply_pre_diff_code()
                                    ? constellation->pre_diff_code()
                                    : std::vector<int>() };
}

} // namespace

soft_demapper::sptr soft_demapper::make(const digital::constellation_sptr& constellation)
{
    return gnuradio::make_block_sptr<soft_demapper_impl>(demapper_for(constellation));
}

std::vector<float> soft_bits(const vector_f& symbols,
                             const std::vector<float>& variances,
                             const digital::constellation_sptr& constellation)
{
    demapper rule = demapper_for(constellation);
    if (symbols.size() != variances.size())
        refuse("there are ", symbols.size(), " symbols, but ", variances.size(),
               " variances");
    std::vector<float> bits(symbols.size() * rule.bits());
    rule.process(symbols.data(), variances.data(), symbols.size(), bits.data());
    return bits;
}

} // namespace gr::fde
