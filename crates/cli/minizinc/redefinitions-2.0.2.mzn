% An element constraint keeps its array's first index, which saves a variable for the shifted index.

predicate treillis_element(int: first, var int: index, array[int] of var int: entries, var int: entry);
predicate treillis_bool_element(int: first, var int: index, array[int] of var bool: entries, var bool: entry);
predicate treillis_element_reif(int: first, var int: index, array[int] of var int: entries, var int: entry,
    var bool: b);
predicate treillis_bool_element_reif(int: first, var int: index, array[int] of var bool: entries,
    var bool: entry, var bool: b);

predicate array_var_int_element_nonshifted(var int: idx, array[int] of var int: xs, var int: y) =
  treillis_element(min(index_set(xs)), idx, array1d(xs), y);
predicate array_var_bool_element_nonshifted(var int: idx, array[int] of var bool: xs, var bool: y) =
  treillis_bool_element(min(index_set(xs)), idx, array1d(xs), y);

% This file replaces the standard one of its name, so it must define the rest too.

predicate array_var_float_element_nonshifted(var int: idx, array[int] of var float: xs, var float: y) =
  array_var_float_element((idx + 1 - min(index_set(xs))) :: domain, array1d(xs), y);
predicate array_var_set_element_nonshifted(var int: idx, array[int] of var set of int: xs,
    var set of int: y) =
  array_var_set_element((idx + 1 - min(index_set(xs))) :: domain, array1d(xs), y);

predicate symmetry_breaking_constraint(var bool: b) = b;
predicate redundant_constraint(var bool: b) = b;
