//! The man page. It is a single one, so each subcommand has a part of it.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::args::{self, Args};

pub fn write(out: &mut impl Write) -> io::Result<()> {
    let page = Man::new(args::manual());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    write_subcommands(out, &Args::command(), "mazewar")?;
    page.render_extra_section(out)?;
    page.render_version_section(out)
}

fn write_subcommands(out: &mut impl Write, parent: &Command, prefix: &str) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let name = format!("{prefix} {}", command.get_name());
        writeln!(out, ".SS {name}")?;
        let (part, mut text) = (Man::new(command.clone().disable_help_flag(true)), Vec::new());
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        for line in String::from_utf8_lossy(&text).lines().filter(|it| !it.starts_with(".SH")) {
            writeln!(out, "{line}")?;
        }
        write_subcommands(out, command, &name)?;
    }
    Ok(())
}
