" Syntax of invargent's .gadt and .gadti files.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8
syntax iskeyword @,48-57,_,39

syntax keyword gadtDeclaration datatype datacons newtype newcons type external val open exception of mutable
syntax keyword gadtKeyword let rec and in fun function efunction as test for to downto while do done try
syntax keyword gadtConditional match ematch with when if eif then else
syntax keyword gadtAssertion assert runtime_failure
syntax keyword gadtBoolean True False true false

syntax match gadtOperator /[-+*/=<>|!≤≥⩽⩾≠∧∨→⟶−]\|&&/
" These words are also value names, so they count only in front of a binder's variables.
syntax match gadtQuantifier /\<\%(all\|ex\|exists\)\>\ze\%(\s*,\?\s*\<\l\k*\)*\s*[.[]/
syntax match gadtQuantifier /[∀∃]\|\\[AE]/
syntax match gadtConstructor /\<\u\k*/
syntax match gadtModule /\<\u\k*\.\ze\h/
syntax match gadtNumber /\<\d[0-9_]*\%(\.[0-9_]*\)\?\%([eE][-+]\?\d\+\)\?/
syntax match gadtNumber /\<0[xXoObB][0-9a-fA-F_]\+\>/
syntax match gadtCharacter /\k\@1<!'\%([^\\']\|\\.\|\\\d\{3}\|\\x\x\x\)'/
syntax match gadtEscape /\\\%(\d\{3}\|x\x\x\|.\)/ contained
syntax region gadtString start=/"/ skip=/\\./ end=/"/ contains=gadtEscape
syntax region gadtComment start=/(\*/ end=/\*)/ contains=gadtComment,@Spell
syntax region gadtDocComment matchgroup=gadtDocComment start=/(\*\*[*)]\@!/ end=/\*)/ contains=gadtComment,@Spell
syntax sync minlines=200

highlight default link gadtDeclaration Structure
highlight default link gadtKeyword Keyword
highlight default link gadtConditional Conditional
highlight default link gadtAssertion Exception
highlight default link gadtBoolean Boolean
highlight default link gadtOperator Operator
highlight default link gadtQuantifier Keyword
highlight default link gadtConstructor Type
highlight default link gadtModule Include
highlight default link gadtNumber Number
highlight default link gadtCharacter Character
highlight default link gadtEscape SpecialChar
highlight default link gadtString String
highlight default link gadtComment Comment
highlight default link gadtDocComment SpecialComment

let b:current_syntax = 'gadt'
