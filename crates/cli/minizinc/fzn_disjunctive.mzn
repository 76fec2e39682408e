include "treillis_globals.mzn";

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
    treillis_disjunctive(start, duration);
