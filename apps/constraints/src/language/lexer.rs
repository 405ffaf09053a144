use super::SourceError;

const TOKENS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Number(f64),
    Symbol(&'a str),
    End,
}

/// The tokens of a line, each with its column, and then `End`.
pub(super) fn tokens(text: &str, line: usize) -> Result<Vec<(Token<'_>, usize)>, SourceError> {
    let (mut tokens, mut rest, mut column) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
        let fault = |cause: String| SourceError { line, column, cause };
        let span = |is_part: fn(char) -> bool| rest.find(|character| !is_part(character)).unwrap_or(rest.len());
        let (length, token) = match first {
            ' ' | '\t' | '\x0c' | '\u{a0}' => (first.len_utf8(), None),
            'a'..='z' | 'A'..='Z' | '_' => {
                let length = span(|character| character.is_ascii_alphanumeric() || matches!(character, '_' | '.'));
                (length, Some(Token::Name(&rest[..length])))
            }
            '0'..='9' | '.' => {
                let digits = span(|character| character.is_ascii_digit() || character == '.');
                let exponent = rest[digits..]
                    .strip_prefix(['e', 'E'])
                    .map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
                let after = exponent
                    .filter(|after| after.starts_with(|digit: char| digit.is_ascii_digit()))
                    .map(|after| after.trim_start_matches(|digit: char| digit.is_ascii_digit()));
                let text = &rest[..after.map_or(digits, |after| rest.len() - after.len())];
                let number = text.parse().ok().filter(|number: &f64| number.is_finite());
                (
                    text.len(),
                    Some(Token::Number(number.ok_or_else(|| fault(format!("`{text:.30}` is not a finite number")))?)),
                )
            }
            '<' | '>' | '=' if rest[1..].starts_with('=') => {
                (2, Some(Token::Symbol(if first == '=' { "=" } else { &rest[..2] })))
            }
            '≤' | '≥' => (first.len_utf8(), Some(Token::Symbol(if first == '≤' { "<=" } else { ">=" }))),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' | ':' | '=' => (1, Some(Token::Symbol(&rest[..1]))),
            '<' | '>' => return Err(fault(format!("a strict inequality cannot be solved; use {first}="))),
            '“' | '”' | '‘' | '’' => return Err(fault("found a curly quote; names take no quotes".into())),
            '−' | '–' => return Err(fault("found a typographic dash; use a plain -".into())),
            other => return Err(fault(format!("the character {} is not expected here", other.escape_debug()))),
        };
        if tokens.len() > TOKENS {
            return Err(fault(format!("the line has more than {TOKENS} names, numbers and operators")));
        }
        tokens.extend(token.map(|token| (token, column)));
        (column, rest) = (column + rest[..length].chars().count(), &rest[length..]);
    }
    tokens.push((Token::End, column));
    Ok(tokens)
}
