include "treillis_globals.mzn";

predicate fzn_subcircuit(array[int] of var int: xs) =
    treillis_subcircuit(treillis_first(index_set(xs)), xs);
