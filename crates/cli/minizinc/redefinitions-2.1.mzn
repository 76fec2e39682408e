% The domain of a float stays one constraint, where the standard library would add a Boolean for each range.

predicate float_in(var float: x, float: low, float: high);
predicate float_in_reif(var float: x, float: low, float: high, var bool: b);
predicate float_dom(var float: x, array[int] of float: ends);
predicate float_dom_reif(var float: x, array[int] of float: ends, var bool: b);
