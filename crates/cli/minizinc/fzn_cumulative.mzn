include "treillis_globals.mzn";

predicate fzn_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r,
        var int: b) =
    treillis_cumulative(s, d, r, b);
