% At each restart, `out` gets the value of `input` in the last solution.
predicate fzn_on_restart_sol_set(var set of int: input, var set of int: out);
