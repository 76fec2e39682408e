% The solver reads a reified form of every builtin. These are the ones that the standard library does not declare,
% so that MiniZinc would refuse a model that uses the builtin under a connective.

predicate int_abs_reif(var int: x, var int: y, var bool: b);
predicate int_plus_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_times_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_div_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_mod_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_pow_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_min_reif(var int: x, var int: y, var int: z, var bool: b);
predicate int_max_reif(var int: x, var int: y, var int: z, var bool: b);
predicate array_int_minimum_reif(var int: m, array[int] of var int: xs, var bool: b);
predicate array_int_maximum_reif(var int: m, array[int] of var int: xs, var bool: b);

predicate bool2int_reif(var bool: x, var int: y, var bool: b);
predicate bool_not_reif(var bool: x, var bool: y, var bool: b);
predicate bool_and_reif(var bool: x, var bool: y, var bool: z, var bool: b);
predicate bool_or_reif(var bool: x, var bool: y, var bool: z, var bool: b);
predicate array_bool_and_reif(array[int] of var bool: xs, var bool: y, var bool: b);
predicate array_bool_or_reif(array[int] of var bool: xs, var bool: y, var bool: b);
predicate array_bool_xor_reif(array[int] of var bool: xs, var bool: b);
predicate bool_lin_eq_reif(array[int] of int: as, array[int] of var bool: xs, var int: y, var bool: b);
predicate bool_lin_le_reif(array[int] of int: as, array[int] of var bool: xs, int: y, var bool: b);

predicate set_card_reif(var set of int: s, var int: x, var bool: b);
predicate set_union_reif(var set of int: s, var set of int: t, var set of int: r, var bool: b);
predicate set_intersect_reif(var set of int: s, var set of int: t, var set of int: r, var bool: b);
predicate set_diff_reif(var set of int: s, var set of int: t, var set of int: r, var bool: b);
predicate set_symdiff_reif(var set of int: s, var set of int: t, var set of int: r, var bool: b);

predicate int2float_reif(var int: x, var float: y, var bool: b);
predicate float_abs_reif(var float: x, var float: y, var bool: b);
predicate float_sqrt_reif(var float: x, var float: y, var bool: b);
predicate float_exp_reif(var float: x, var float: y, var bool: b);
predicate float_ln_reif(var float: x, var float: y, var bool: b);
predicate float_log2_reif(var float: x, var float: y, var bool: b);
predicate float_log10_reif(var float: x, var float: y, var bool: b);
predicate float_sin_reif(var float: x, var float: y, var bool: b);
predicate float_cos_reif(var float: x, var float: y, var bool: b);
predicate float_tan_reif(var float: x, var float: y, var bool: b);
predicate float_asin_reif(var float: x, var float: y, var bool: b);
predicate float_acos_reif(var float: x, var float: y, var bool: b);
predicate float_atan_reif(var float: x, var float: y, var bool: b);
predicate float_sinh_reif(var float: x, var float: y, var bool: b);
predicate float_cosh_reif(var float: x, var float: y, var bool: b);
predicate float_tanh_reif(var float: x, var float: y, var bool: b);
predicate float_asinh_reif(var float: x, var float: y, var bool: b);
predicate float_acosh_reif(var float: x, var float: y, var bool: b);
predicate float_atanh_reif(var float: x, var float: y, var bool: b);
predicate float_plus_reif(var float: x, var float: y, var float: z, var bool: b);
predicate float_times_reif(var float: x, var float: y, var float: z, var bool: b);
predicate float_div_reif(var float: x, var float: y, var float: z, var bool: b);
predicate float_pow_reif(var float: x, var float: y, var float: z, var bool: b);
predicate float_min_reif(var float: x, var float: y, var float: z, var bool: b);
predicate float_max_reif(var float: x, var float: y, var float: z, var bool: b);
predicate array_float_minimum_reif(var float: m, array[int] of var float: xs, var bool: b);
predicate array_float_maximum_reif(var float: m, array[int] of var float: xs, var bool: b);

predicate array_int_element_reif(var int: idx, array[int] of int: xs, var int: y, var bool: b);
predicate array_var_int_element_reif(var int: idx, array[int] of var int: xs, var int: y, var bool: b);
predicate array_bool_element_reif(var int: idx, array[int] of bool: xs, var bool: y, var bool: b);
predicate array_var_bool_element_reif(var int: idx, array[int] of var bool: xs, var bool: y, var bool: b);
predicate array_float_element_reif(var int: idx, array[int] of float: xs, var float: y, var bool: b);
predicate array_var_float_element_reif(var int: idx, array[int] of var float: xs, var float: y, var bool: b);
predicate array_set_element_reif(var int: idx, array[int] of set of int: xs, var set of int: y, var bool: b);
predicate array_var_set_element_reif(var int: idx, array[int] of var set of int: xs, var set of int: y,
    var bool: b);
