include "treillis_globals.mzn";

predicate fzn_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0,
        set of int: F, var bool: b) =
    treillis_regular_reif(xs, [s | s in 1..S], array1d(d), q0, [q | q in F], b);
