# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_fft_filter_xxx
label: FDE FFT Filter
category: '[FDE]'
flags: [python, cpp]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [ccc, ccf, fff]
    option_labels: [Complex->Complex (Complex Taps), Complex->Complex (Real Taps), Float->Float (Real Taps)]
    option_attributes:
        item: [complex, complex, float]
        taps: [complex_vector, real_vector, real_vector]
        cpp: [gr_complex, float, float]
    hide: part
-   id: decim
    label: Decimation
    dtype: int
    default: '1'
-   id: taps
    label: Taps
    dtype: ${ type.taps }
    default: '[1]'
-   id: samp_delay
    label: Sample Delay
    dtype: int
    default: '0'
    hide: part
-   id: nthreads
    label: Num. Threads
    dtype: int
    default: '1'
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0.01'
    hide: part

inputs:
-   domain: stream
    dtype: ${ type.item }

outputs:
-   domain: stream
    dtype: ${ type.item }

asserts:
- |-
    ${ fde._check('Decimation must be at least 1.',
                  lambda: decim >= 1) }
- |-
    ${ fde._check('Taps needs at least one tap.',
                  lambda: len(taps) > 0) }
- |-
    ${ fde._check('Num. Threads must be from 1 to 64.',
                  lambda: 1 <= nthreads <= 64) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: |-
        from gnuradio import fde
        from gnuradio import filter
        from gnuradio.filter import firdes
    make: |-
        fde.fft_filter_${type}(${decim}, ${taps}, ${nthreads})
        self.${id}.declare_sample_delay(${samp_delay})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - set_taps(${taps})
    - set_nthreads(${nthreads})
    - set_max_wait(${max_wait})

cpp_templates:
    includes: ['#include <gnuradio/fde/fft_filter.h>']
    declarations: fde::fft_filter_${type}::sptr ${id};
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        this->${id} = fde::fft_filter_${type}::make(${decim}, ${grc.Cpp(context).vector('taps', type.cpp)}, ${nthreads});
        this->${id}->declare_sample_delay(${samp_delay});
        this->${id}->set_max_wait(${max_wait});
    callbacks:
    - |-
        <%! from gnuradio.fde import _companion as grc %>\
        set_taps(${grc.Cpp(context).vector('taps', type.cpp)})
    - set_nthreads(${nthreads})
    - set_max_wait(${max_wait})
    link: ['gnuradio::gnuradio-fde']
    packages: ['gnuradio-fde']

documentation: |-
    A faster stand-in for the FFT Filter, with the same parameters. In a saved flowgraph, change the id fft_filter_xxx to fde_fft_filter_xxx.

    Input: complex or float samples.
    Output: one for each Decimation inputs. The end of a stream comes out too.

    Sample Delay: how far tags are moved.
    Num. Threads: they share calls that are long enough.
    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
