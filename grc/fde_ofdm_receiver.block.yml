# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_ofdm_receiver
label: FDE OFDM Demodulator
category: '[FDE]/Learning'
flags: [python]

parameters:
-   id: format
    label: Format
    dtype: raw
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: variances
    dtype: float
    optional: true
-   domain: message
    id: coefficients
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- |-
    ${ fde._check('Format must be the ID of an FDE OFDM Format.',
                  lambda: isinstance(format, fde.ofdm_format)) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: from gnuradio import fde
    make: |-
        fde.ofdm_receiver(${format})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - set_max_wait(${max_wait})

documentation: |-
    Turns OFDM frames of any format into their data carriers, equalized, with nothing to tune. For packets from GNU Radio's OFDM Transmitter, use the FDE OFDM Receiver instead.

    Input: samples at any level. The carrier must be within 3 spacings, and the clock within 200 ppm.
    Output: the data carriers of each frame, in the allocator's order. The tag "fde_frame" marks a frame's first item. A frame may end with up to three symbols of noise.
    Variances: how much noise each item has, for an FDE Soft Demapper. It need not be connected.
    To see the channel, wire "coefficients" and "status" to an FDE Monitor.

    Format: the ID of an FDE OFDM Format. It is read once, at the start.
    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
