# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_ofdm_format
label: FDE OFDM Format
category: '[FDE]/Design Variables'
flags: [show_id, python]

parameters:
-   id: fft_len
    label: FFT Length
    dtype: int
    default: '64'
-   id: cp_len
    label: Cyclic Prefix Length
    dtype: int
    default: '16'
-   id: occupied_carriers
    label: Occupied Carriers
    dtype: raw
    default: '[[*range(-26, 0), *range(1, 27)]]'
-   id: pilot_carriers
    label: Pilot Carriers
    dtype: raw
    default: '[]'
-   id: pilot_symbols
    label: Pilot Symbols
    dtype: raw
    default: '[]'
-   id: preamble
    label: Preamble
    dtype: raw
    default: '[]'
-   id: constellations
    label: Constellations
    dtype: raw
    default: '["qpsk"]'
-   id: max_symbols
    label: Max. Symbols
    dtype: int
    default: '10000'
    hide: part

value: ${ fde.ofdm_format(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, preamble, constellations, max_symbols) }

asserts:
- |-
    ${ fde._check('This is no format:',
                  lambda: fde.ofdm_format(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, preamble, constellations, max_symbols)) }

templates:
    imports: from gnuradio import fde
    var_make: |-
        self.${id} = ${id} = fde.ofdm_format(${fft_len}, ${cp_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${preamble}, ${constellations}, ${max_symbols})

documentation: |-
    Describes an OFDM frame: a preamble, and then symbols with a cyclic prefix. Give its ID to an FDE OFDM Demodulator.

    FFT Length: any number from 16 to 32768.
    Occupied Carriers, Pilot Carriers and Pilot Symbols: as for the OFDM Carrier Allocator. Each has a row for each symbol after the preamble, and repeats. There need be no pilots.
    Preamble: its samples in time, prefixes included, on the scale where a carrier of value 1 has an amplitude of 1.
    Constellations: a list of those that a symbol may use. Each is a name such as "16qam", a list of points or a Constellation Object.
    Max. Symbols: a frame ends after so many at the latest.

file_format: 1
