include "treillis_globals.mzn";

% A task that is absent demands nothing. One that is known to be absent has no start at all.
predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
        array[int] of var int: resource, var int: capacity) =
    let { set of int: Tasks = {i | i in index_set(start) where ub(occurs(start[i])) > 0} } in
    (length(start) = 0 \/ capacity >= 0)
    /\ treillis_cumulative([deopt(start[i]) | i in Tasks], [duration[i] | i in Tasks],
        [occurs(start[i]) * resource[i] | i in Tasks], capacity);
