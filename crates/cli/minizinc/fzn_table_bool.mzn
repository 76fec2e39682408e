include "treillis_globals.mzn";

predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
    if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
    else treillis_table([bool2int(v) | v in xs], [bool2int(v) | v in array1d(tuples)]) endif;
