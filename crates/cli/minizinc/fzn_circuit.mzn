include "treillis_globals.mzn";

predicate fzn_circuit(array[int] of var int: x) =
    treillis_circuit(treillis_first(index_set(x)), x);
