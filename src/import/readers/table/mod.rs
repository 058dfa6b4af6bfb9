//! Tables as people save them: finds the separator, the header and the first row among titles and comments.

mod unnamed;

use super::Reader;
use crate::import::columns::{Header, Layout, Syntax, hex_color, metres_in, read_rows};
use crate::import::frame::Frame;
use crate::import::number::{DecimalMark, whole};
use crate::import::text::{Lines, decode};
use crate::import::{LoadError, LoadOptions};

/// Separators to try, the least likely to be there by chance first. The last is any run of blanks.
const SEPARATORS: [Option<u8>; 5] = [Some(b'\t'), Some(b';'), Some(b'|'), Some(b','), None];
/// How many rows show the decimal mark, and what unnamed columns hold.
const SAMPLE_ROWS: usize = 200;

pub(super) struct Table(pub LoadOptions);

/// How a table starts.
struct Start {
    syntax: Syntax,
    /// The index of the header's line, and its fields.
    header: Option<(usize, Vec<String>)>,
    /// The index of the first line that is not the header's or above it.
    body: usize,
}

impl Reader for Table {
    fn find_frame(&mut self, lines: &mut Lines) -> Result<bool, LoadError> {
        Ok(lines.peek()?.is_some())
    }

    fn read(&mut self, lines: &mut Lines, frame: Option<&mut Frame>) -> Result<(), LoadError> {
        let head: Vec<&[u8]> = lines.head()?.collect();
        let Start { mut syntax, header, mut body } =
            Start::named(&head, &self.0.columns).map_or_else(|| Start::unnamed(&head), Ok)?;
        let line = header.as_ref().map_or(body, |(index, _)| *index) as u64 + 1;
        let mut names = header.map(|(_, names)| names);
        if let Some(names) = &mut names {
            body += usize::from(head.get(body).is_some_and(|line| take_units(names, &syntax.fields(line))));
        }
        let rows = head[body..].iter().filter(|line| !is_remark(line, syntax)).take(SAMPLE_ROWS);
        let first_row = rows.clone().next().copied().unwrap_or_default();
        let sample: Vec<Vec<&[u8]>> = rows.map(|line| syntax.fields(line)).collect();
        syntax.decimal_mark = decimal_mark(&sample, syntax).map_err(|error| error.at_line(body as u64 + 1))?;

        let mut warnings = Vec::new();
        let names = match names {
            Some(names) => Ok(fit_to_rows(names, &sample)),
            None => unnamed::names(&sample, syntax.decimal_mark, &self.0.columns, &mut warnings),
        };
        let layout = names.and_then(|names| Layout::new(Header::new(names), syntax, &self.0, first_row));
        let layout = layout.map_err(|error| error.at_line(line))?;
        for _ in 0..body {
            lines.next()?;
        }
        let mut unwanted = Frame::default();
        let frame = frame.unwrap_or(&mut unwanted);
        read_rows(lines, &layout, None, frame)?;
        frame.warnings = warnings;
        Ok(())
    }
}

impl Start {
    /// Under the last line that names a position before the numbers begin. Earlier ones are titles.
    fn named(head: &[&[u8]], columns: &[String]) -> Option<Self> {
        let mut found: Option<Self> = None;
        for (index, line) in head.iter().enumerate() {
            if found
                .as_ref()
                .is_some_and(|start| !is_remark(line, start.syntax) && number_count(&start.syntax.fields(line)) > 0)
            {
                break;
            }
            let is_comment = |line: &[u8]| line.trim_ascii_start().starts_with(b"#");
            // A remark under the header may mention x and y too.
            if is_comment(line) && found.as_ref().is_some_and(|start| !is_comment(head[start.body - 1])) {
                continue;
            }
            if index > SAMPLE_ROWS && syntaxes().any(|syntax| !is_comment(line) && is_row(&syntax.fields(line))) {
                break;
            }
            found = Self::under(head, index, columns).or(found);
        }
        // Rows above a header, or prose that only mentions x and y, make it no header.
        found.filter(|start| {
            let is_like_rows = |line: &&[u8]| {
                let fields = start.syntax.fields(line);
                !is_remark(line, start.syntax) && fields.len() >= 3 && number_count(&fields) == fields.len()
            };
            !head[..start.body - 1].iter().any(is_like_rows)
        })
    }

    /// With the line at `index` as its header, if that can be one.
    fn under(head: &[&[u8]], index: usize, columns: &[String]) -> Option<Self> {
        let line = head[index].trim_ascii_end();
        let marker = line.iter().take_while(|byte| b"#/% ".contains(byte)).count();
        let mut candidates = syntaxes().filter_map(|syntax| {
            let names = header_names(&line[marker..], syntax);
            Header::names_a_position(&names, columns).then_some((syntax, names))
        });
        let (own_syntax, names) = candidates.next()?;
        let is_comment = line[..marker].contains(&b'#');
        let Some(row) = head[index + 1..].iter().find(|line| !is_remark(line, own_syntax)) else {
            return Some(Self { syntax: own_syntax, header: Some((index, names)), body: index + 1 });
        };
        // Columns may be lined up with several tabs, and a header in a comment need not be parted as the rows are.
        let fits = |syntax: &Syntax| {
            let fields = syntax.fields(row);
            trimmed(&fields).len() == names.len() && number_count(&fields) >= 2
        };
        let blanks = Syntax { separator: None, ..own_syntax };
        let syntax = match [own_syntax].into_iter().chain(syntaxes()).find(fits) {
            Some(syntax) if is_comment || syntax.separator == own_syntax.separator => syntax,
            _ if own_syntax.separator == Some(b'\t')
                && header_names(line, blanks).len() == blanks.fields(row).len() =>
            {
                return Some(Self {
                    syntax: blanks,
                    header: Some((index, header_names(line, blanks))),
                    body: index + 1,
                });
            }
            None if is_comment && names.len() > own_syntax.fields(row).len() => return None,
            _ => own_syntax,
        };
        Some(Self { syntax, header: Some((index, names)), body: index + 1 })
    }

    /// At the first row of numbers, with the line above as the header if it has as many fields and none is a number.
    fn unnamed(head: &[&[u8]]) -> Result<Self, LoadError> {
        let row_at = |(index, line): (usize, &&[u8])| {
            Some((index, syntaxes().find(|&syntax| !is_remark(line, syntax) && is_row(&syntax.fields(line)))?))
        };
        let (mut body, syntax) = head.iter().enumerate().find_map(row_at).ok_or_else(|| {
            LoadError::new("found neither a header with x, y and z nor a row of numbers")
                .at_line(1)
                .advise("if the file is not a table, name its format with --format")
        })?;
        let width = trimmed(&syntax.fields(head[body])).len();
        let mut header = None;
        for index in (0..body).rev().filter(|&index| !is_remark(head[index], syntax)) {
            let fields = syntax.fields(head[index]);
            let fields = trimmed(&fields);
            // Spreadsheets and data frames give unnamed columns numbers, after an empty corner.
            let is_numbering =
                fields.first().is_some_and(|corner| corner.is_empty()) && counts_up(fields[1..].iter().copied());
            match number_count(fields) {
                // It is a row, if a bad one.
                numbers
                    if numbers > 0
                        && !is_numbering
                        && (2 * numbers >= fields.len() || syntax.separator.is_some() && fields.len() == width) =>
                {
                    body = index;
                    continue;
                }
                0 if fields.len() == width => header = Some((index, header_names(head[index], syntax))),
                _ => {}
            }
            break;
        }
        Ok(Self { syntax, header, body })
    }
}

fn syntaxes() -> impl Iterator<Item = Syntax> {
    let syntax = Syntax { decimal_mark: DecimalMark::Either, is_table: true, ..Syntax::BLANKS };
    SEPARATORS.into_iter().map(move |separator| Syntax { separator, ..syntax })
}

/// An empty row or a comment.
fn is_remark(line: &[u8], syntax: Syntax) -> bool {
    let is_empty = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'"' || Some(*byte) == syntax.separator;
    line.iter().all(is_empty)
        || line.trim_ascii_start().starts_with(b"#")
            && syntax.fields(line).first().is_none_or(|first| hex_color(first).is_none())
}

fn number_count(fields: &[&[u8]]) -> usize {
    fields.iter().filter(|field| DecimalMark::Either.parse(field).is_some()).count()
}

/// Whether fields are mostly numbers, and enough for a position. A title with a date in it is not.
fn is_row(fields: &[&[u8]]) -> bool {
    let numbers = number_count(fields);
    let words =
        fields.iter().filter(|field| !field.is_empty() && hex_color(field).is_none()).count().saturating_sub(numbers);
    numbers >= 2 && words == 0 || numbers >= 3 && words < numbers
}

/// Without the empty fields that spreadsheets pad a row with.
fn trimmed<T: AsRef<[u8]>>(fields: &[T]) -> &[T] {
    &fields[..fields.iter().rposition(|field| !field.as_ref().is_empty()).map_or(0, |last| last + 1)]
}

/// Whether these are whole numbers that rise by one from 0 or 1.
fn counts_up<'a>(fields: impl Iterator<Item = &'a [u8]>) -> bool {
    let numbers: Option<Vec<u64>> = fields.map(whole).collect();
    numbers.is_some_and(|n| {
        n.first().is_some_and(|&first| first <= 1 && n.iter().copied().eq(first..first + n.len() as u64))
    })
}

/// Among blanks, a unit in brackets belongs to the name before it.
fn header_names(line: &[u8], syntax: Syntax) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for field in trimmed(&syntax.fields(line)) {
        let name = decode(field);
        match names.last_mut() {
            Some(last) if syntax.separator.is_none() && name.starts_with(['(', '[']) => *last += &format!(" {name}"),
            _ => names.push(name.trim().trim_matches('\'').into()),
        }
    }
    // As in `# columns: x y z`.
    if syntax.separator.is_none() && names.first().is_some_and(|first| first.ends_with(':')) {
        names.remove(0);
    }
    names
}

/// Adds a row of units under the header to the names, and says whether it was one.
fn take_units(names: &mut [String], fields: &[&[u8]]) -> bool {
    let lengths = fields.iter().filter(|field| metres_in(&decode(field)).is_some()).count();
    let is_units = lengths >= 2 && number_count(fields) == 0;
    for (name, unit) in names.iter_mut().zip(fields).filter(|(_, unit)| is_units && !unit.is_empty()) {
        *name += &format!(" ({})", decode(unit).trim_matches(['(', ')', '[', ']']));
    }
    is_units
}

/// R leaves the column of row numbers out of the header.
fn fit_to_rows(mut names: Vec<String>, sample: &[Vec<&[u8]>]) -> Vec<String> {
    if sample.len() > 1
        && sample.iter().all(|row| trimmed(row).len() == names.len() + 1)
        && counts_up(sample.iter().map(|row| row[0]))
    {
        names.insert(0, String::new());
    }
    names
}

fn decimal_mark(sample: &[Vec<&[u8]>], syntax: Syntax) -> Result<DecimalMark, LoadError> {
    let numbers_with = |mark: u8| {
        sample.iter().flatten().filter(move |field| field.contains(&mark) && DecimalMark::Either.parse(field).is_some())
    };
    let could_be_thousands = |field: &&&[u8]| matches!(field, [.., b',', _, _, _]) && !field.starts_with(b"0");
    Ok(match (numbers_with(b',').count(), numbers_with(b'.').count()) {
        (0, 0) => DecimalMark::Either,
        // What is not in use, such as a date, may have the other mark.
        (commas, points) if points >= commas => DecimalMark::Point,
        _ if syntax.separator == Some(b',') && numbers_with(b',').all(|field| could_be_thousands(&field)) => {
            return Err(LoadError::new("the commas in numbers such as \"1,234\" may mark thousands or decimals")
                .advise("save the table with decimal points and no thousands separators"));
        }
        _ => DecimalMark::Comma,
    })
}
