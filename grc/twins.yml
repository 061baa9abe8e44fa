# SPDX-License-Identifier: GPL-3.0-or-later
# The Companion blocks that stand in for stock ones. make_twins.py makes them from this table,
# and gr_fde migrate learns from it what it may change.

# Ids and defaults are the stock blocks'. A check is a condition, and what to say if it fails.
# It must pass whatever runs in stock: past our own limits, a twin uses the stock block.
parameters:
  decim: {label: Decimation, dtype: int, default: '1', check: [decim >= 1, must be at least 1]}
  interp: {label: Interpolation, dtype: int, default: '1', check: [interp >= 1, must be at least 1]}
  taps: {label: Taps, dtype: '${ type.taps }', default: '[1]', setter: set_taps,
         check: [len(taps) > 0, needs at least one tap]}
  samp_delay: {label: Sample Delay, dtype: int, default: '0', hide: part,
               afterwards: declare_sample_delay, help: how far tags are moved.}
  nthreads: {label: Num. Threads, dtype: int, default: '1', setter: set_nthreads,
             help: they share calls that are long enough.}
  center_freq: {label: Center Frequency, dtype: real, default: '0', setter: set_center_freq}
  samp_rate: {label: Sample Rate, dtype: real, default: samp_rate,
              check: [samp_rate > 0, must be above 0]}
  fbw: {label: Fractional BW, dtype: real, default: '0', check: [len(taps) > 0 or fbw < 0.5, must be below 0.5],
        help: 'with no Taps, the edge of the pass band as a share of the lower rate. 0 means 0.4.'}
  gain: {label: Gain, dtype: real, default: '1'}
  cutoff_freq: {label: Cutoff Freq, dtype: real}
  low_cutoff_freq: {label: Low Cutoff Freq, dtype: real, default: '0'}
  high_cutoff_freq: {label: High Cutoff Freq, dtype: real, default: '1',
                     check: [low_cutoff_freq <= high_cutoff_freq, cannot be below Low Cutoff Freq]}
  width: {label: Transition Width, dtype: real, default: '1', check: [width > 0, must be above 0],
          help: 'in Hz, like the other frequencies. A narrower one takes more taps.'}
  win:
    label: Window
    dtype: string
    check: [fde._is_window(win), must name a window]
    default: window.WIN_HAMMING
    options: [window.WIN_HAMMING, window.WIN_HANN, window.WIN_BLACKMAN, window.WIN_RECTANGULAR, window.WIN_KAISER]
    option_labels: [Hamming, Hann, Blackman, Rectangular, Kaiser]
  beta: {label: Beta, dtype: real, default: '6.76', help: 'shapes the Kaiser window, and no other.'}
  sym_rate: {label: Symbol Rate, dtype: real, default: '1.0'}
  alpha: {label: Alpha, dtype: real, default: '0.35', help: the excess bandwidth.}
  ntaps: {label: Num Taps, dtype: int, default: 11*samp_rate}
  rrate: {label: Resampling Rate, dtype: real, setter: set_rate, check: [rrate > 0, must be above 0],
          help: outputs for each input.}
  nfilts: {label: Number of Filters, dtype: int, default: '32', check: [nfilts >= 1, must be at least 1]}
  atten: {label: Stop-band Attenuation, dtype: real, default: '100', shapes_taps: true,
          help: 'in dB, for the low-pass that is designed if there are no Taps.'}
  max_wait: {label: Max. Wait (s), dtype: real, default: '0.01', hide: part,
             afterwards: set_max_wait, setter: set_max_wait, check: [max_wait >= 0, cannot be negative],
             help: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.}

# By stock id. The first type is the default. A block either has a `class`, whose arguments are its
# parameters, or a `design` in firdes that takes them, and then its type is the class. With both, the
# design's taps go between Decimation and Num. Threads.
blocks:
  fft_filter_xxx:
    label: FFT Filter
    class: fft_filter
    types: [ccc, ccf, fff]
    parameters: [decim, taps, samp_delay, nthreads]
    output: one for each Decimation inputs. The end of a stream comes out too.
  freq_xlating_fir_filter_xxx:
    label: Frequency Xlating FIR Filter
    class: freq_xlating_fir_filter
    types: [ccc, ccf, fcc, fcf]
    parameters: [decim, taps, center_freq, samp_rate]
    changes:
      samp_rate: {check: [samp_rate != 0, cannot be 0]}
    port: freq
    output: >-
      the signal at Center Frequency, moved to 0 Hz, filtered and decimated. For several channels of
      one stream, the FDE Tuner is cheaper still.
  fir_filter_xxx:
    label: Decimating FIR Filter
    class: fir_filter
    types: &plain [ccc, ccf, fcc, fff]
    parameters: [decim, taps, samp_delay]
    output: one for each Decimation inputs.
  interp_fir_filter_xxx:
    label: Interpolating FIR Filter
    class: interp_fir_filter
    types: *plain
    parameters: [interp, taps, samp_delay]
    output: Interpolation samples for each input. The Taps act at that rate.
  rational_resampler_xxx:
    label: Rational Resampler
    class: rational_resampler
    types: *plain
    parameters: [interp, decim, taps, fbw]
    changes:
      taps: {default: '[]', check: null, help: 'at the interpolated rate, or none for a low-pass that suits the rates.'}
    output: Interpolation samples for each Decimation inputs. The end of a stream comes out too.
  low_pass_filter:
    label: Low Pass Filter
    design: low_pass
    types: &real_taps [fir_filter_ccf, interp_fir_filter_ccf, fir_filter_fff, interp_fir_filter_fff]
    parameters: &one_edge [gain, samp_rate, cutoff_freq, width, win, beta]
    output: what lies below the cutoff.
  high_pass_filter:
    label: High Pass Filter
    design: high_pass
    types: *real_taps
    parameters: *one_edge
    output: what lies above the cutoff.
  band_pass_filter:
    label: Band Pass Filter
    design: band_pass
    types: &any_taps [fir_filter_ccf, interp_fir_filter_ccf, fir_filter_fff, interp_fir_filter_fff,
                      fir_filter_ccc, interp_fir_filter_ccc, fir_filter_fcc, interp_fir_filter_fcc]
    parameters: &two_edges [gain, samp_rate, low_cutoff_freq, high_cutoff_freq, width, win, beta]
    output: what lies between the cutoffs. Real taps also pass that band's mirror image.
  band_reject_filter:
    label: Band Reject Filter
    design: band_reject
    types: *any_taps
    parameters: *two_edges
    output: all but what lies between the cutoffs. Real taps also stop that band's mirror image.
  root_raised_cosine_filter:
    label: Root Raised Cosine Filter
    design: root_raised_cosine
    types: *real_taps
    parameters: [gain, samp_rate, sym_rate, alpha, ntaps]
    output: shaped pulses, or in a receiver the matched filter's output.
  filter_fft_low_pass_filter:
    label: FFT Low Pass Filter
    class: fft_filter
    design: low_pass
    types: [ccc, ccf, fff]
    parameters: [decim, gain, samp_rate, cutoff_freq, width, win, beta, nthreads]
    python_only: true
    output: what lies below the cutoff.
  filter_fft_rrc_filter:
    label: FFT Root Raised Cosine Filter
    class: fft_filter
    design: root_raised_cosine
    types: [ccc, ccf, fff]
    parameters: [decim, gain, samp_rate, sym_rate, alpha, ntaps, nthreads]
    python_only: true
    output: shaped pulses, or in a receiver the matched filter's output.
  freq_xlating_fft_filter_ccc:
    label: Frequency Xlating FFT Filter
    class: freq_xlating_fft_filter
    types: [ccc]
    parameters: [decim, taps, center_freq, samp_rate, samp_delay, nthreads]
    changes:
      taps: {dtype: complex_vector}
      samp_rate: {check: [samp_rate != 0, cannot be 0]}
      nthreads: {afterwards: set_nthreads}
    python_only: true
    output: >-
      the signal at Center Frequency, moved to 0 Hz, filtered and decimated. The FDE Frequency Xlating
      FIR Filter does that in one block, which is cheaper still.
  pfb_arb_resampler_xxx:
    label: Polyphase Arbitrary Resampler
    class: pfb_arb_resampler
    types: [ccf, fff, ccc]
    parameters: [rrate, taps, nfilts, atten, samp_delay]
    changes:
      taps: {default: '[]', check: null,
             help: 'at Number of Filters times the input rate, or none for a low-pass that suits the first Resampling Rate.'}
    output: Resampling Rate samples for each input. The end of a stream comes out too.

# Stock blocks that are no filters. Their twins have files of their own.
others: [digital_ofdm_rx]

# Hierarchical blocks, written in Python, that hold filters with a stand-in.
holders: [analog_am_demod_cf, analog_fm_demod_cf, analog_nbfm_rx, analog_nbfm_tx, analog_wfm_rcv,
          analog_wfm_rcv_pll, analog_wfm_tx, channels_conj_fs_iqcorr, digital_constellation_modulator,
          digital_gfsk_mod, digital_gmsk_mod, digital_psk_mod, digital_qam_mod, dtv_atsc_rx,
          vocoder_cvsd_decode_bf, vocoder_cvsd_encode_fb, satellites_afsk_demodulator,
          satellites_bpsk_demodulator, satellites_fsk_demodulator, satellites_satellite_decoder]
