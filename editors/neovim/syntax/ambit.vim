if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "ambit"

syntax keyword ambitKeyword assert break const continue else fn for if let match return struct var while
syntax keyword ambitOperator and as in mod mod1 not or xor
syntax keyword ambitSelf self Self
syntax keyword ambitBoolean true false yes no
syntax keyword ambitType Bool Byte Char Codepoint Int Int8 Int16 Int32 Int64 List Table Text f32 f64 isize usize
syntax match ambitType /\<\([ui]\d\+\|__\([us]\d\+\|ptr\|idx\)__\)\>/
syntax match ambitType /\<\(integer\|signed\|unsigned\|result\)\ze(/
syntax match ambitKeyword /\<\(bench\|checked\|distinct\|enum\|error\|export\|extern\|import\|inout\|private\|proven\|pub\|saturating\|test\|type\|wrapping\)\ze\s\+\(\(and\|as\|in\|mod1\=\|or\|xor\)\>\)\@![[:keyword:]"[(]/
syntax match ambitKeyword /\<unproven\ze\s\+assert\>/
syntax match ambitKeyword /\<where\ze\s\+\(\(and\|as\|in\|mod1\=\|or\|xor\)\>\)\@![[:keyword:](]/
syntax match ambitNumber /\<\(0[xob][0-9A-Fa-f_]\+\|\d[0-9_]*\(\.\d[0-9_]*\)\=\([eE][+-]\=\d\+\)\=\)[US]\=\>/
syntax match ambitCharacter /\(\<b\)\='\([^\\']\|\\.\|\\u{\x\+}\)'/
syntax region ambitText start=/"/ end=/"/ oneline contains=ambitInsertion,ambitEscape
syntax region ambitInsertion matchgroup=Special start=/{/ end=/}/ oneline contained contains=TOP
syntax match ambitEscape /\\u{\x\+}\|\\[nrt0\\"']\|{{\|}}/ contained
syntax match ambitComment /\/\/.*\|\%^#!.*/ contains=@Spell

highlight default link ambitKeyword Keyword
highlight default link ambitOperator Operator
highlight default link ambitSelf Identifier
highlight default link ambitBoolean Boolean
highlight default link ambitType Type
highlight default link ambitNumber Number
highlight default link ambitCharacter Character
highlight default link ambitText String
highlight default link ambitEscape SpecialChar
highlight default link ambitComment Comment
