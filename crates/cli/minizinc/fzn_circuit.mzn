include "treillis_globals.mzn";

predicate fzn_circuit(array[int] of var int: xs) =
    treillis_circuit(treillis_first(index_set(xs)), xs);
