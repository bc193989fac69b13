package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// Token types. A token's value is its text as written, quotes and all, so that
// no string or quoted name can pass for a keyword.
const (
	wordToken lexer.TokenType = lexer.EOF - 1 - iota
	quotedToken
	numberToken
	stringToken
	signToken
)

// scanner holds what the two languages' scanners share.
type scanner struct {
	text string
	pos  Pos
	last lexer.Token
}

func newScanner(text string) scanner {
	return scanner{text: text, pos: Pos{Line: 1, Column: 1}}
}

func (s *scanner) rest() string { return s.text[s.pos.Offset:] }

func (s *scanner) advance(n int) {
	for _, r := range s.rest()[:n] {
		s.pos.Column++
		if r == '\n' {
			s.pos.Line, s.pos.Column = s.pos.Line+1, 1
		}
	}
	s.pos.Offset += n
}

func (s *scanner) take(t lexer.TokenType, n int) lexer.Token {
	s.last = lexer.Token{Type: t, Value: s.rest()[:n], Pos: s.pos}
	s.advance(n)
	return s.last
}

// eof stands just after the last token, where what is missing belongs.
func (s *scanner) eof() lexer.Token {
	end := scanner{text: s.text, pos: s.last.Pos}
	if end.pos.Line == 0 {
		return lexer.EOFToken(s.pos)
	}
	end.advance(len(s.last.Value))
	return lexer.EOFToken(end.pos)
}

func (s *scanner) skipSpace() { s.advance(span(s.rest(), unicode.IsSpace)) }

func (s *scanner) skipLine() { s.advance(span(s.rest(), func(r rune) bool { return r != '\n' })) }

func (s *scanner) skipBlockComment(nests bool) {
	rest, depth := s.rest(), 1
	for i := 2; i+1 < len(rest); i++ {
		switch pair := rest[i : i+2]; {
		case pair == "/*" && nests:
			depth, i = depth+1, i+1
		case pair == "*/":
			if depth, i = depth-1, i+1; depth == 0 {
				s.advance(i + 1)
				return
			}
		}
	}
	failAt(s.pos, "close it with */", "this comment never ends")
}

// quoted takes a token whose opening quote is at index open. A doubled quote
// stands for itself.
func (s *scanner) quoted(t lexer.TokenType, open int, backslashes bool) lexer.Token {
	rest := s.rest()
	quote := rest[open]
	for i := open + 1; i < len(rest); i++ {
		switch {
		case rest[i] == '\\' && backslashes, rest[i] == quote && i+1 < len(rest) && rest[i+1] == quote:
			i++
		case rest[i] == quote:
			return s.take(t, i+1)
		}
	}
	failAt(s.pos, "", "this %c is never closed", quote)
	return lexer.Token{}
}

// number takes a number, with any letters stuck to it for the checker to refuse.
func (s *scanner) number(bareDot bool) lexer.Token {
	rest := s.rest()
	n := span(rest, isWordPart)
	if strings.HasPrefix(rest[n:], ".") && (bareDot || startsWithDigit(rest[n+1:])) {
		n += 1 + span(rest[n+1:], isWordPart)
	}
	if n < len(rest) && rest[n-1]|0x20 == 'e' && (rest[n] == '+' || rest[n] == '-') && startsWithDigit(rest[n+1:]) && !strings.ContainsAny(rest[:n], "xX") {
		n += 1 + span(rest[n+1:], isWordPart)
	}
	return s.take(numberToken, n)
}

// sign takes the first of the long signs that matches, or else one character.
func (s *scanner) sign(long []string) lexer.Token {
	for _, sign := range long {
		if strings.HasPrefix(s.rest(), sign) {
			return s.take(signToken, len(sign))
		}
	}
	_, n := utf8.DecodeRuneInString(s.rest())
	return s.take(signToken, n)
}

// span is the length of the prefix of s whose characters are all in.
func span(s string, in func(rune) bool) int {
	return len(s) - len(strings.TrimLeftFunc(s, in))
}

func isWordPart(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

func startsWithDigit(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }

// checkSize refuses tokens that are too many, or too deeply nested, to parse.
func checkSize(tokens []lexer.Token, what string) {
	if len(tokens) > maxTokens {
		failAt(tokens[0].Pos, "", "the %s is longer than the limit of %d words and signs", what, maxTokens)
	}
	depth := 0
	for _, t := range tokens {
		switch t.Value {
		case "(":
			if depth++; depth > maxDepth {
				failAt(t.Pos, "", "parentheses are nested deeper than the limit of %d", maxDepth)
			}
		case ")":
			depth = max(0, depth-1)
		}
	}
}
