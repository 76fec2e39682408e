include "treillis_globals.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
    treillis_disjunctive_strict(s, d);
