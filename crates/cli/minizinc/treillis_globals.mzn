% The global constraints that reach the solver as they are. The `fzn_` files map MiniZinc's globals to them.

predicate treillis_all_different(array[int] of var int: x);
predicate treillis_all_different_reif(array[int] of var int: x, var bool: b);
predicate treillis_all_different_except(array[int] of var int: x, array[int] of int: except);

% The rows stand end to end.
predicate treillis_table(array[int] of var int: x, array[int] of int: rows);
predicate treillis_table_reif(array[int] of var int: x, array[int] of int: rows, var bool: b);

% `next` has a row for each state from 1 up, and a column for each symbol. 0 is no transition.
predicate treillis_regular(array[int] of var int: x, array[int] of int: symbols, array[int] of int: next,
    int: start, array[int] of int: accepting);
predicate treillis_regular_reif(array[int] of var int: x, array[int] of int: symbols, array[int] of int: next,
    int: start, array[int] of int: accepting, var bool: b);

% Transition i leads from state `from[i]` by `symbols[i]` to state `to[i]`. Several may leave a state by one symbol.
predicate treillis_automaton(array[int] of var int: x, array[int] of int: from, array[int] of int: symbols,
    array[int] of int: to, int: start, array[int] of int: accepting);

predicate treillis_value_precede_chain(array[int] of int: chain, array[int] of var int: x);

predicate treillis_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r,
    var int: capacity);
predicate treillis_disjunctive(array[int] of var int: s, array[int] of var int: d);
predicate treillis_disjunctive_strict(array[int] of var int: s, array[int] of var int: d);
predicate treillis_diffn(array[int] of var int: x, array[int] of var int: y,
    array[int] of var int: dx, array[int] of var int: dy);
predicate treillis_diffn_nonstrict(array[int] of var int: x, array[int] of var int: y,
    array[int] of var int: dx, array[int] of var int: dy);

% FlatZinc numbers every array from 1, so the first index goes with it.
function int: treillis_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;
predicate treillis_circuit(int: first, array[int] of var int: x);
predicate treillis_circuit_reif(int: first, array[int] of var int: x, var bool: b);
predicate treillis_subcircuit(int: first, array[int] of var int: x);
predicate treillis_subcircuit_reif(int: first, array[int] of var int: x, var bool: b);
predicate treillis_inverse(int: first_f, array[int] of var int: f, int: first_g, array[int] of var int: g);
predicate treillis_bin_packing_load(int: first, array[int] of var int: load, array[int] of var int: bin,
    array[int] of int: weight);

% A value occurs in `x` from `least` to `most` times.
predicate treillis_count(array[int] of var int: x, var int: value, var int: least, var int: most);
predicate treillis_cardinality(array[int] of var int: x, array[int] of int: values,
    array[int] of var int: least, array[int] of var int: most);

predicate treillis_lex_less(array[int] of var int: x, array[int] of var int: y);
predicate treillis_lex_lesseq(array[int] of var int: x, array[int] of var int: y);
predicate treillis_lex_less_reif(array[int] of var int: x, array[int] of var int: y, var bool: b);
predicate treillis_lex_lesseq_reif(array[int] of var int: x, array[int] of var int: y, var bool: b);
