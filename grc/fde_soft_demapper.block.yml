id: fde_soft_demapper
label: FDE Soft Demapper
category: '[FDE]/Learning'
flags: [python, cpp]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: 'digital.constellation_qpsk()'
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    label: symbols
    dtype: complex
-   domain: stream
    label: variances
    dtype: float

outputs:
-   domain: stream
    dtype: float

asserts:
- |-
    ${ fde._check('Constellation must be the ID of a Constellation Object.',
                  lambda: hasattr(constellation, 'points')) }
- |-
    ${ fde._check('Constellation must have 2, 4, 8 or another power of two points.',
                  lambda: not hasattr(constellation, 'points') or len(constellation.points()) in [2**k for k in range(1, 25)]) }
- |-
    ${ fde._check('Max. Wait cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: from gnuradio import digital, fde
    make: |-
        fde.soft_demapper(${constellation})
        self.${id}.set_max_wait(${max_wait})
    callbacks:
    - set_max_wait(${max_wait})

cpp_templates:
    includes: ['#include <gnuradio/fde/soft_demapper.h>']
    declarations: fde::soft_demapper::sptr ${id};
    make: |-
        <%! from gnuradio.fde import _companion as grc %>\
        this->${id} = fde::soft_demapper::make(${grc.Cpp(context).constellation()});
        this->${id}->set_max_wait(${max_wait});
    callbacks:
    - set_max_wait(${max_wait})
    link: ['gnuradio::gnuradio-fde']
    packages: ['gnuradio-fde']

documentation: |-
    Turns an FDE Receiver's symbols and variances into soft bits for a decoder. A bit that is in a pulse of noise, a fade or a dropout then counts for less.

    Inputs: the receiver's two outputs.
    Output: ln(P(1) / P(0)) for each bit, with a symbol's highest bit first. Tags move to a symbol's first bit. GNU Radio's convolutional decoder clips its input at 2.7, so multiply by about 1/8 before it.

    Constellation: the ID of a Constellation Object with 2, 4, 8 or more points. Its Symbol Map gives each point's bits.
    Max. Wait: how long it may gather small pieces of input. Waking the blocks behind it less often saves CPU time.

file_format: 1
