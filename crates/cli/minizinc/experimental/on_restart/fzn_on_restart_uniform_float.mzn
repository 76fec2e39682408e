% At each restart, `out` gets a value drawn uniformly from `low..high`.
predicate fzn_on_restart_uniform_float(float: low, float: high, var float: out);
