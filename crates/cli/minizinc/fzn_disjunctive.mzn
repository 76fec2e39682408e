include "treillis_globals.mzn";

predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
    treillis_disjunctive(s, d);
