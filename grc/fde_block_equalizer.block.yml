# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_block_equalizer
label: FDE Block Equalizer
category: '[FDE]/Pipeline'
flags: [python, cpp]

parameters:
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '64'
-   id: cp_length
    label: CP Length
    dtype: int
    default: '0'
-   id: start_tag
    label: Start Tag
    dtype: string
    default: ''
    hide: ${ 'none' if start_tag else 'part' }
-   id: mode
    label: Filter From
    dtype: enum
    default: bins
    options: [bins, coefficients]
    option_labels: [Bins, Coefficients]
    hide: part
-   id: coefficients
    label: Filter
    dtype: raw
    default: 'fde.coefficients()'
    hide: ${ 'none' if mode == 'coefficients' else 'all' }
-   id: h_bins
    label: H Bins
    dtype: complex_vector
    default: '[1]'
    hide: ${ 'none' if mode == 'bins' else 'all' }
-   id: v_bins
    label: V Bins (I)
    dtype: complex_vector
    default: '[1]'
    hide: ${ 'none' if mode == 'bins' else 'all' }
-   id: w_bins
    label: W Bins (Q)
    dtype: complex_vector
    default: '[1]'
    hide: ${ 'none' if mode == 'bins' else 'all' }
-   id: show_port
    label: Message Port
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Hide, Show]
    hide: part
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: coefficients
    optional: true
    hide: ${ not show_port }

outputs:
-   domain: stream
    dtype: complex

asserts:
- |-
    ${ fde._check('FFT Size must be from 16 to 65536.',
                  lambda: 16 <= fft_size <= 65536) }
- |-
    ${ fde._check('V, W and H Bins must each have FFT Size values, or just one.',
                  lambda: mode != 'bins' or {len(v_bins), len(w_bins), len(h_bins)} <= {1, fft_size}) }
- |-
    ${ fde._check('CP Length must be from 0 to 65536.',
                  lambda: 0 <= cp_length <= 65536) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: from gnuradio import fde
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        fde.block_equalizer(${grc.Python(context).block_filter()}, ${start_tag})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - |-
        <%! from gnuradio.fde import _companion as grc %>\
        ${grc.Python(context).block_setter()}
    - set_max_wait(${max_wait})

cpp_templates:
    includes: ['#include <gnuradio/fde/block_equalizer.h>']
    declarations: fde::block_equalizer::sptr ${id};
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        this->${id} = fde::block_equalizer::make(${grc.Cpp(context).block_filter()}, ${grc.Cpp(context).string('start_tag')});
        this->${id}->set_max_wait(${max_wait});
    callbacks:
    - |-
        <%! from gnuradio.fde import _companion as grc %>\
        ${grc.Cpp(context).block_setter()}
    - set_max_wait(${max_wait})
    link: ['gnuradio::gnuradio-fde']
    packages: ['gnuradio-fde']

documentation: |-
    Single-carrier frequency-domain equalization: drops each cyclic prefix and filters the block circularly.

    Input: blocks of CP Length + N samples, from the first sample on or from a tag.
    Output: N samples a block. An incomplete last block is dropped.

    FFT Size: N, any number from 16 to 65536.
    Start Tag: the key of a tag on the first sample of a prefix. Nothing comes out before the first such tag, and each one starts the blocks anew.
    Filter: coefficients, such as the ID of an FDE Trained Estimate. Their delay is taken out.
    V, W and H Bins: the responses for the I rail, the Q rail and their sum, in natural FFT order. One bin stands for a constant.
    Message Port: takes a dict of the bins "v", "w" and "h", or what a block that learns sends. A tag "fde_coefficients" can carry the same.
    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
