# SPDX-License-Identifier: GPL-3.0-or-later
"""What a Python user expects of a value, and hears after a mistake."""

import copy
import pickle
import re
import warnings

import numpy as np
from gnuradio import fde
from gnuradio.fde._signatures import forms_of
from support import Case, Chain, noise, printed_by, rails, response

TAPS = noise(300, 1)


class Value(Case):
    c = fde.coefficients(noise(5, 2), noise(3, 3), TAPS, 7)

    def test_equality(self):
        c = self.c
        same = fde.coefficients.from_pair(c.direct, c.conjugate, 7)
        self.assertEqual({c: "found"}[same], "found")
        for other in [c.with_delay(8), fde.coefficients.from_pair(c.direct, -c.conjugate, 7),
                      fde.coefficients.from_pair(-c.direct, c.conjugate, 7), None, "c"]:
            self.assertNotEqual(c, other)

    def test_pickles_and_copies_keep_everything(self):
        self.c.save(path := self.scratch() / "c.json", 2e6, "a note")
        c = fde.coefficients.load(path)
        for again in [pickle.loads(pickle.dumps(c)), pickle.loads(pickle.dumps(c, 0)),
                      copy.deepcopy(c)]:
            self.assertEqual((again, again.sample_rate, again.note), (c, 2e6, "a note"))

    def test_bins_that_are_left_out_are_ones(self):
        self.assert_close(fde.coefficients.from_bins(H=TAPS, delay=0).direct, np.fft.ifft(TAPS))
        self.assertEqual(fde.coefficients.from_bins(W=TAPS),
                         fde.coefficients.from_bins([1], TAPS, [1]))

    def test_response(self):
        f = np.random.default_rng(1).uniform(-1, 1, 50)
        direct, conjugate = self.c.response(f)
        self.assert_close(direct, response(self.c.direct, f), 1e-12)
        self.assert_close(conjugate, response(self.c.conjugate, f), 1e-12)
        self.assert_refused(r"frequencies\[1\]", self.c.response, [0, np.nan])


class Mistakes(Case):
    def test_stock_arguments_keep_their_meaning_but_warn(self):
        x = noise(1000, 4)
        for given, v, w, advice in [((5, TAPS), [5], TAPS, "h=taps, decimation=5"),
                                    ((5, TAPS, 1), [5], TAPS, "fft_filter_ccc"),
                                    ((TAPS,), TAPS, [1], r"equalizer\(h=taps\)")]:
            with self.assertWarnsRegex(UserWarning, advice) as caught:
                block = fde.equalizer(*given)
            self.assertEqual(caught.filename, __file__)
            self.assert_close(Chain(x, block).run(), rails(x, v, w, [1]))

    def test_other_calls_are_quiet(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fde.equalizer(), fde.equalizer(h=TAPS), fde.equalizer(v=TAPS), fde.equalizer(TAPS, TAPS)
            fde.equalizer(1, TAPS, TAPS), fde.equalizer(TAPS, w=[1])
            fde.equalizer(fde.coefficients(), 5)
        self.assertEqual(caught, [])

    def test_a_wrong_type_is_named_in_a_line(self):
        c = fde.coefficients()
        for call, message in [
                (lambda: fde.equalizer(h=TAPS, decimation=2.5),
                 "fde.equalizer: decimation must be a whole number, not 2.5"),
                (lambda: fde.equalizer(c, "2"), "decimation must be a whole number, not '2'"),
                (lambda: fde.equalizer(taps=TAPS), "no argument 'taps'; there are: v, w, h"),
                (lambda: fde.equalizer().set_h("low"), "set_h: taps must be a list or an array"),
                (lambda: fde.engine(TAPS), "c must be fde.coefficients, not this ndarray of 300"),
                (lambda: fde.fft_filter_ccf(1, TAPS.tolist()), "taps .* each item is a real"),
                (lambda: fde.tuner(TAPS, 2, [0]), "sample_rate is missing"),
                (lambda: fde.receiver(2, "qpsk"), "constellation must be a constellation object"),
                (lambda: fde.coefficients.load(3), "path must be a path"),
                (lambda: fde.coefficients.from_bins(TAPS, [1], [1], 0.5), "delay must be a whole"),
                (lambda: fde.channel_inverse(TAPS, 2**40), "ntaps must be .* ordinary size"),
                (lambda: fde.fir_filter_ccc(1, TAPS.tolist()).set_taps(["a"]), "item is a number"),
                (lambda: fde.rational_resampler_fff(1, 2, [], "wide"), "fractional_bw must be a"),
                (lambda: fde.canceller(33, 1, None, [0]), "widely_linear must be True or False"),
                (lambda: fde.tuner(TAPS, 2, [1j], 1), "frequencies must be .* of real numbers"),
                (lambda: fde.estimate_iq(TAPS, 17, 3), "too many")]:
            with self.assertRaisesRegex(TypeError, message) as caught:
                call()
            self.assertLess(len(str(caught.exception)), 160)
            self.assertIsNone(caught.exception.__context__)

    def test_the_stubs_have_the_parameters_of_the_bindings(self):
        """The messages above are worked out from the stubs."""
        public = {name: item for name, item in vars(fde.fde_python).items() if name[0] != "_"}
        calls = [(name, "", item) for name, item in public.items() if not isinstance(item, type)]
        calls += [(name, owner, getattr(item, name)) for owner, item in public.items()
                  if isinstance(item, type) for name in vars(item)
                  if hasattr(getattr(item, name), "__wrapped__")]
        self.assertGreater(len(calls), 200)
        for name, owner, call in calls:
            bound = [re.findall(r"(?:^|, )(\w+): ", form) for form
                     in re.findall(r"^(?:\d+\. )?\w+\((?!\*)(.*)\) -> ", call.__doc__, re.M)]
            self.assertEqual([[parameter.name for parameter in form]
                              for form in forms_of(name, owner)], bound, (owner, name))

    def test_coefficients_for_another_rate_get_one_warning(self):
        fde.coefficients().save(path := self.scratch() / "c.json", 2e6)
        for rate, count in (1e6, 1), (2e6, 0):
            said = printed_by(f"Chain(noise(50, 1), fde.equalizer(fde.coefficients.load('{path}')),"
                              f" tags=[tag(n, 'rx_rate', {rate}) for n in (0, 9)]).run()")
            self.assertEqual(said.count("the coefficients are for 2"), count, said)
