% An element constraint keeps its array's first index, which saves a variable for the shifted index.

predicate treillis_element(int: first, var int: index, array[int] of var int: entries, var int: entry);
predicate treillis_bool_element(int: first, var int: index, array[int] of var bool: entries, var bool: entry);

predicate array_var_int_element_nonshifted(var int: idx, array[int] of var int: x, var int: c) =
  treillis_element(min(index_set(x)), idx, array1d(x), c);
predicate array_var_bool_element_nonshifted(var int: idx, array[int] of var bool: x, var bool: c) =
  treillis_bool_element(min(index_set(x)), idx, array1d(x), c);

% This file replaces the standard one of its name, so it must define the rest too.

predicate array_var_float_element_nonshifted(var int: idx, array[int] of var float: x, var float: c) =
  array_var_float_element((idx + 1 - min(index_set(x))) :: domain, array1d(x), c);
predicate array_var_set_element_nonshifted(var int: idx, array[int] of var set of int: x, var set of int: c) =
  array_var_set_element((idx + 1 - min(index_set(x))) :: domain, array1d(x), c);

predicate symmetry_breaking_constraint(var bool: b) = b;
predicate redundant_constraint(var bool: b) = b;
