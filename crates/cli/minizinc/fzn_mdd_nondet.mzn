include "treillis_globals.mzn";

% The nodes are the states of an automaton.
predicate fzn_mdd_nondet(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
        array[int] of int: from, array[int] of set of int: label, array[int] of int: to) =
    let { array[1..E] of set of int: symbols = [label[e] intersect dom(xs[level[from[e]]]) | e in 1..E] } in
    treillis_automaton(xs, [from[e] | e in 1..E, v in symbols[e]], [v | e in 1..E, v in symbols[e]],
        [to[e] | e in 1..E, v in symbols[e]], 1, [0]);
