//! Shell completions and the man page, made from the same definitions as `--help`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Arguments;

pub(super) fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "freelook", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// One page, with a section for each command.
pub(super) fn man_page() -> io::Result<String> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let mut page = Vec::new();
    let man = Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    write_examples(&program, &mut page)?;

    // `fly` is the program without a command, which is described above.
    for command in program.get_subcommands().filter(|command| command.get_name() != "fly") {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let title = format!("FREELOOK {}", command.get_name().to_uppercase());
        Roff::new().control("SH", [title.as_str()]).text([roman(about)]).to_writer(&mut page)?;
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        page.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        write_examples(command, &mut page)?;
    }
    Ok(String::from_utf8_lossy(&page).into())
}

/// The text that follows a command's help, with its lines kept as they are.
fn write_examples(command: &clap::Command, page: &mut Vec<u8>) -> io::Result<()> {
    let Some(examples) = command.get_after_help() else { return Ok(()) };
    Roff::new()
        .control("PP", [])
        .control("nf", [])
        .text([roman(examples.to_string())])
        .control("fi", [])
        .to_writer(page)
}
