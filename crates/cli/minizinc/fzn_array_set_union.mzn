predicate array_set_union(array[int] of var set of int: xs, var set of int: union_of_all);
predicate array_set_union_reif(array[int] of var set of int: xs, var set of int: union_of_all, var bool: b);

predicate fzn_array_set_union(array[int] of var set of int: x, var set of int: z) =
    array_set_union(x, z);
