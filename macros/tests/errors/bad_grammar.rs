gecko_macros::grammar!(mod unknown, text = r"%edition 2 ;
    sum : sum '+' term | 'n' ;
");

gecko_macros::grammar!(mod malformed, text = "%edition 2 ; sum : ( 'n' ;");

gecko_macros::grammar!(mod escaped, text = "%edition 2 ;\nTERM N /(/ ; sum : N ;");

gecko_macros::grammar!(mod classic, text = "sum : 'n' ;");

gecko_macros::grammar!(mod mixed, text = "%edition 2 ; %dynamic '+' ; e : e ('+' | w) e | 'n' ; w : 'w' ;");

gecko_macros::grammar!(mod unnamed, "%edition 2 ; sum : 'n' ;");

fn main() {}
