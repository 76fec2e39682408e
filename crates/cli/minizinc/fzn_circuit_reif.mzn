include "treillis_globals.mzn";

predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
    treillis_circuit_reif(treillis_first(index_set(xs)), xs, b);
