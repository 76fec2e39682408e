% At each restart, `out` gets the value of `input` in the last solution.
predicate fzn_on_restart_sol_bool(var bool: input, var bool: out);
