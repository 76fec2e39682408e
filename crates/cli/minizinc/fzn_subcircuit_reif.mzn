include "treillis_globals.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
    treillis_subcircuit_reif(treillis_first(index_set(xs)), xs, b);
