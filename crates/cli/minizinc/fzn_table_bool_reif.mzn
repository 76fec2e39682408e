include "treillis_globals.mzn";

predicate fzn_table_bool_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: b) =
    if length(xs) = 0 then b <-> card(index_set_1of2(tuples)) > 0
    else treillis_table_reif([bool2int(v) | v in xs], [bool2int(v) | v in array1d(tuples)], b) endif;
