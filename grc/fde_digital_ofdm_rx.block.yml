# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_digital_ofdm_rx
label: FDE OFDM Receiver
category: '[FDE]/Learning'
flags: [python]

# Ids and defaults are the stock block's.
parameters:
-   id: fft_len
    label: FFT Length
    dtype: int
    default: '64'
-   id: cp_len
    label: Cyclic Prefix Length
    dtype: int
    default: '16'
-   id: packet_len_key
    label: Packet Length Tag Key
    dtype: string
    default: '"length"'
-   id: occupied_carriers
    label: Occupied Carriers
    dtype: raw
    default: ()
    hide: ${ 'none' if occupied_carriers else 'part' }
-   id: pilot_carriers
    label: Pilot Carriers
    dtype: raw
    default: ()
    hide: ${ 'none' if pilot_carriers else 'part' }
-   id: pilot_symbols
    label: Pilot Symbols
    dtype: raw
    default: ()
    hide: ${ 'none' if pilot_symbols else 'part' }
-   id: sync_word1
    label: Sync Word 1
    dtype: raw
    default: ()
    hide: ${ 'none' if sync_word1 else 'part' }
-   id: sync_word2
    label: Sync Word 2
    dtype: raw
    default: ()
    hide: ${ 'none' if sync_word2 else 'part' }
-   id: header_mod
    label: Header Modulation
    dtype: enum
    options: ['"BPSK"', '"QPSK"']
    option_labels: [BPSK, QPSK]
    option_attributes:
        bps: ['1', '2']
-   id: payload_mod
    label: Payload Modulation
    dtype: enum
    options: ['"BPSK"', '"QPSK"', '"8-PSK"']
    option_labels: [BPSK, QPSK, 8-PSK]
    option_attributes:
        bps: ['1', '2', '3']
-   id: scramble_bits
    label: Scramble Bits
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: log
    label: Log Debug Info
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0.01'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: coefficients
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- |-
    ${ fde._check('Cyclic Prefix Length must be from 0 to FFT Length.',
                  lambda: 0 <= cp_len <= fft_len) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: |-
        from gnuradio import digital
        from gnuradio import fde
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        fde.or_stock(
            'ofdm_rx', fft_len=${fft_len}, cp_len=${cp_len},
            frame_length_tag_key='frame_' + ${packet_len_key}, packet_length_tag_key=${packet_len_key},
            ${grc.Python(context).ofdm_tables()}bps_header=${header_mod.bps}, bps_payload=${payload_mod.bps},
            debug_log=${log}, scramble_bits=${scramble_bits})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - set_max_wait(${max_wait})

documentation: |-
    Stands in for the OFDM Receiver, with the same parameters. It gets packets through noise, echoes, phase noise, a DC spike and IQ imbalance that stop the stock block, for a fraction of the CPU time. The command gr_fde migrate puts it into a saved flowgraph.

    Input: what an OFDM Transmitter sends, at any level.
    Output: the bytes of each packet whose checksum is right, with a length tag.
    To see the channel, wire "coefficients" and "status" to an FDE Monitor.

    Give it the transmitter's settings. None, in both, stands for the usual carriers, pilots and sync words.
    Log Debug Info: those files come from inside the stock block, so with Yes that block runs in place of ours.
    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
