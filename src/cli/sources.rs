//! The files on the command line, opened for one reading or held for many.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;
use std::sync::Arc;

use super::arguments::Request;
use super::inputs::{Identity, Inputs};
use super::{Failure, console};
use crate::Input;

pub fn open(request: &Request) -> Result<Vec<Input>, Failure> {
    // After `>>`, kpfill would add to the document, and read what it added without end.
    if let Some(output) = Identity::of_stream(io::stdout())
        && let Some(role) = Inputs::named_in(request).role_of(output)
    {
        return Err(Failure::OutputIsInput(role.into()));
    }
    let mut reads_terminal = false;
    let mut open = |path: &Path| -> io::Result<Box<dyn Read + Send>> {
        if path == Path::new("-") {
            reads_terminal |= io::stdin().is_terminal();
            Ok(Box::new(io::stdin()))
        } else if path.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            let file = File::open(path)?;
            reads_terminal |= file.is_terminal();
            Ok(Box::new(file))
        }
    };
    let inputs = request.files.iter().map(|path| {
        let reader = open(path).map_err(|cause| Failure::File(path.clone(), cause))?;
        Ok(Input {
            name: path.display().to_string(),
            reader,
        })
    });
    let inputs = inputs.collect::<Result<_, Failure>>()?;
    if reads_terminal {
        console::complain(
            &"reading the document from the terminal; Ctrl-D ends it, and --help shows the usage",
        );
    }
    Ok(inputs)
}

/// The name and the bytes of each file.
pub struct Sources(Vec<(String, Arc<[u8]>)>);

impl Sources {
    pub fn read(request: &Request) -> Result<Sources, Failure> {
        let read = |Input { name, mut reader }| {
            let mut bytes = Vec::new();
            match reader.read_to_end(&mut bytes) {
                Ok(_) => Ok((name, bytes.into())),
                Err(cause) => Err(Failure::File(name.into(), cause)),
            }
        };
        let files = open(request)?.into_iter().map(read);
        Ok(Sources(files.collect::<Result<_, _>>()?))
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, bytes)| (&name[..], &bytes[..]))
    }

    /// The files, from their beginnings.
    pub fn inputs(&self) -> Vec<Input> {
        let input = |(name, bytes): &(String, Arc<[u8]>)| Input {
            name: name.clone(),
            reader: Box::new(Cursor::new(bytes.clone())),
        };
        self.0.iter().map(input).collect()
    }
}
