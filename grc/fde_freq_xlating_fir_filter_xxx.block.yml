# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_freq_xlating_fir_filter_xxx
label: FDE Frequency Xlating FIR Filter
category: '[FDE]'
flags: [python, cpp]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [ccc, ccf, fcc, fcf]
    option_labels: [Complex->Complex (Complex Taps), Complex->Complex (Real Taps), Float->Complex (Complex Taps), Float->Complex (Real Taps)]
    option_attributes:
        item: [complex, complex, float, float]
        taps: [complex_vector, real_vector, complex_vector, real_vector]
        cpp: [gr_complex, float, gr_complex, float]
    hide: part
-   id: decim
    label: Decimation
    dtype: int
    default: '1'
-   id: taps
    label: Taps
    dtype: ${ type.taps }
    default: '[1]'
-   id: center_freq
    label: Center Frequency
    dtype: real
    default: '0'
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0.01'
    hide: part

inputs:
-   domain: stream
    dtype: ${ type.item }
-   domain: message
    id: freq
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- |-
    ${ fde._check('Decimation must be at least 1.',
                  lambda: decim >= 1) }
- |-
    ${ fde._check('Taps needs at least one tap.',
                  lambda: len(taps) > 0) }
- |-
    ${ fde._check('Sample Rate must be above 0.',
                  lambda: samp_rate > 0) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: |-
        from gnuradio import fde
        from gnuradio import filter
        from gnuradio.filter import firdes
    make: |-
        fde.freq_xlating_fir_filter_${type}(${decim}, ${taps}, ${center_freq}, ${samp_rate})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - set_taps(${taps})
    - set_center_freq(${center_freq})
    - set_max_wait(${max_wait})

cpp_templates:
    includes: ['#include <gnuradio/fde/freq_xlating_fir_filter.h>']
    declarations: fde::freq_xlating_fir_filter_${type}::sptr ${id};
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        this->${id} = fde::freq_xlating_fir_filter_${type}::make(${decim}, ${grc.Cpp(context).vector('taps', type.cpp)}, ${center_freq}, ${samp_rate});
        this->${id}->set_max_wait(${max_wait});
    callbacks:
    - |-
        <%! from gnuradio.fde import _companion as grc %>\
        set_taps(${grc.Cpp(context).vector('taps', type.cpp)})
    - set_center_freq(${center_freq})
    - set_max_wait(${max_wait})
    link: ['gnuradio::gnuradio-fde']
    packages: ['gnuradio-fde']

documentation: |-
    A faster stand-in for the Frequency Xlating FIR Filter, with the same parameters. In a saved flowgraph, put fde_ before the id freq_xlating_fir_filter_xxx. For several channels of one stream, the FDE Tuner is cheaper still.

    Input: complex or float samples, and new frequencies on the port "freq". Shorts are not taken.
    Output: the signal at Center Frequency, moved to 0 Hz, filtered and decimated.

    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
