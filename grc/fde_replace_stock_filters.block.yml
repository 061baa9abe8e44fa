# SPDX-License-Identifier: GPL-3.0-or-later
id: fde_replace_stock_filters
label: FDE Replace Stock Filters
category: '[FDE]/Filters'
flags: [python]

parameters:
-   id: max_wait
    label: Max. Wait (s)
    dtype: real
    default: '0.01'

# With a value it counts as a variable, and those are made before any block.
value: ${ max_wait }

asserts:
- |-
    ${ fde._check('Max. Wait (s) cannot be negative.',
                  lambda: max_wait >= 0) }

templates:
    imports: from gnuradio import fde
    var_make: |-
        self.${id} = ${id} = ${max_wait}
        fde.replace_stock_filters(${id})

documentation: |-
    Put it anywhere in a flowgraph, and connect nothing. Every stock filter that has a faster stand-in is then replaced by it when the flowgraph starts. That includes the filters inside hierarchical blocks such as WBFM Receive, if they are written in Python. The OFDM Receiver is replaced too.

    Max. Wait (s): how long each of those filters may gather small pieces of input. Waking the blocks behind it less often saves CPU time. It is read once, at the start.

file_format: 1
