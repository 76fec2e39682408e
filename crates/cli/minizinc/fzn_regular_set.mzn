include "treillis_globals.mzn";

predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
        int: q0, set of int: F) =
    treillis_regular(xs, [s | s in S], array1d(d), q0, [q | q in F]);

% MiniZinc declares this older name whenever it reads this file. Newer versions refuse it without a body.
predicate fzn_regular(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
        int: q0, set of int: F) =
    fzn_regular_set(xs, Q, S, d, q0, F);
