//! Reads long runs of numbers, which is most of the work of loading a large instance.

pub enum Numbers {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

#[derive(Debug, PartialEq)]
pub enum ScanError {
    Token { offset: usize, cause: &'static str },
    OutOfMemory,
}

/// Numbers parted by ASCII white space; integers if all of them are written as such.
pub fn scan(text: &[u8]) -> Result<Numbers, ScanError> {
    let starts = text
        .iter()
        .zip(text.iter().skip(1))
        .filter(|&(&before, &byte)| is_space(before) & !is_space(byte));
    // Floats are kept by their bits, so that a late one costs no second array.
    let mut words: Vec<i64> = Vec::new();
    words.try_reserve_exact(starts.count() + 1).map_err(|_| ScanError::OutOfMemory)?;
    let (mut floats, mut offset) = (false, 0);
    while let Some(&first) = text.get(offset) {
        if is_space(first) {
            offset += 1;
            continue;
        }
        let rest = &text[offset..];
        let (mut length, mut small) = (0, 0_i64);
        while let Some(digit) = rest.get(length).filter(|byte| length < 18 && byte.is_ascii_digit())
        {
            (length, small) = (length + 1, small * 10 + i64::from(digit - b'0'));
        }
        let number = if rest.get(length).is_none_or(|&byte| is_space(byte)) {
            Number::Integer(small)
        } else {
            length = rest.iter().position(|&byte| is_space(byte)).unwrap_or(rest.len());
            parse(&rest[..length]).map_err(|cause| ScanError::Token { offset, cause })?
        };
        let bits = |value: f64| value.to_bits() as i64;
        match number {
            Number::Integer(value) => words.push(if floats { bits(value as f64) } else { value }),
            Number::Float(value) => {
                if !std::mem::replace(&mut floats, true) {
                    words.iter_mut().for_each(|word| *word = bits(*word as f64));
                }
                words.push(bits(value));
            }
        }
        offset += length;
    }
    Ok(if floats {
        Numbers::Floats(words.into_iter().map(|word| f64::from_bits(word as u64)).collect())
    } else {
        Numbers::Integers(words)
    })
}

enum Number {
    Integer(i64),
    Float(f64),
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn parse(token: &[u8]) -> Result<Number, &'static str> {
    const NO_NUMBER: &str = "is not a number";
    let token = std::str::from_utf8(token).map_err(|_| NO_NUMBER)?;
    let digits = token.strip_prefix(['+', '-']).unwrap_or(token);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return token.parse().map(Number::Integer).map_err(|_| "does not fit 64 bits");
    }
    match token.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Number::Float(value)),
        Ok(_) => Err("is not a finite number"),
        Err(_) => Err(NO_NUMBER),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_stay_exact_to_the_edge_of_64_bits() {
        let scanned = scan(b"\r\n 007\t-9223372036854775808 +9223372036854775807\x0b1");
        assert!(matches!(scanned, Ok(Numbers::Integers(all)) if all == [7, i64::MIN, i64::MAX, 1]));
    }

    #[test]
    fn one_float_makes_all_floats() {
        assert!(matches!(scan(b"1 2.5e1 3"), Ok(Numbers::Floats(all)) if all == [1.0, 25.0, 3.0]));
    }

    #[test]
    fn a_bad_token_is_located() {
        for token in ["12x", "-", "nan", "1e999", "9223372036854775808", "1,5", "\u{a0}"] {
            let scanned = scan(format!("1 2 {token} 4").as_bytes());
            assert!(matches!(scanned, Err(ScanError::Token { offset: 4, .. })), "{token}");
        }
    }
}
