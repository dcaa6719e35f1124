//! Files that are compressed with gzip, xz or zstd, recognised by their first bytes.
//!
//! A file may hold several streams, with padding between and after them. Anything else that
//! follows a stream is an error: it may be lines that somebody appended, which must not get lost.

use std::io::{self, Read, Write};

use lzma_rust2::{XzOptions, XzReader, XzWriter};
use ruzstd::decoding::StreamingDecoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

/// Enough for `xz -9`, whose dictionary takes 64 MiB.
const MAX_XZ_MEMORY_KIB: u32 = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Xz,
    Zstd,
}

impl Compression {
    pub fn of(bytes: &[u8]) -> Option<Compression> {
        match bytes {
            [0x1F, 0x8B, ..] => Some(Compression::Gzip),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Compression::Zstd),
            _ => after_skippable_frame(bytes).map(|_| Compression::Zstd),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Xz => "xz",
            Compression::Zstd => "zstd",
        }
    }

    /// Stops as soon as the result is longer than `limit`.
    pub fn decompress(self, mut input: &[u8], limit: u64) -> io::Result<Vec<u8>> {
        let name = self.name();
        let invalid = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
        let mut output = Vec::new();
        while !input.is_empty() && output.len() as u64 <= limit {
            if Compression::of(input) != Some(self) {
                return Err(invalid(format!("other data follows its {name} data")));
            }
            let room = limit + 1 - output.len() as u64;
            self.read_stream(&mut input, room, &mut output)
                .map_err(|cause| match cause.kind() {
                    io::ErrorKind::UnexpectedEof => invalid(format!("its {name} data is cut off")),
                    _ => invalid(format!("its {name} data is damaged: {cause}")),
                })?;
            // Block devices and archives pad with zeros, flash with ones, editors with a newline.
            while let [0 | 0xFF | b'\r' | b'\n', rest @ ..] = input {
                input = rest;
            }
        }
        Ok(output)
    }

    /// Moves `input` past one stream, unless that takes all of `room`.
    fn read_stream(self, input: &mut &[u8], room: u64, output: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Compression::Gzip => {
                let decoder = flate2::bufread::GzDecoder::new(input);
                decoder.take(room).read_to_end(output)?;
            }
            Compression::Xz => {
                let decoder = XzReader::new_mem_limit(input, false, MAX_XZ_MEMORY_KIB);
                decoder.take(room).read_to_end(output)?;
            }
            Compression::Zstd => read_zstd_frame(input, room, output)?,
        }
        Ok(())
    }

    pub fn compress(self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Compression::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
                encoder.write_all(bytes)?;
                encoder.finish()
            }
            Compression::Xz => {
                let mut encoder = XzWriter::new(Vec::new(), XzOptions::with_preset(2))?;
                encoder.write_all(bytes)?;
                encoder.finish()
            }
            Compression::Zstd => Ok(compress_to_vec(bytes, CompressionLevel::Fastest)),
        }
    }
}

fn read_zstd_frame(input: &mut &[u8], room: u64, output: &mut Vec<u8>) -> io::Result<()> {
    if let Some(rest) = after_skippable_frame(input) {
        *input = rest;
        return Ok(());
    }
    let mut stream = StreamingDecoder::new(input).map_err(io::Error::other)?;
    let length = stream.by_ref().take(room).read_to_end(output)?;
    let stored = stream.decoder.get_checksum_from_data();
    let is_whole = (length as u64) < room;
    if is_whole && stored.is_some() && stored != stream.decoder.get_calculated_checksum() {
        return Err(io::Error::other("the checksum does not match"));
    }
    Ok(())
}

/// zstd has frames that hold no data, and pzstd starts each file with one.
fn after_skippable_frame(bytes: &[u8]) -> Option<&[u8]> {
    let [0x50..=0x5F, 0x2A, 0x4D, 0x18, rest @ ..] = bytes else {
        return None;
    };
    let (length, rest) = rest.split_first_chunk()?;
    rest.get(u32::from_le_bytes(*length) as usize..)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Compression; 3] = [Compression::Gzip, Compression::Xz, Compression::Zstd];

    #[test]
    fn streams_are_joined_and_padding_is_skipped() {
        for format in ALL {
            let stream = |text: &[u8]| format.compress(text).unwrap();
            let file = [stream(b"A=y\n"), vec![0; 3], stream(b"B=m\n"), vec![0; 509]].concat();
            assert_eq!(Compression::of(&file), Some(format));
            assert_eq!(format.decompress(&file, 100).unwrap(), b"A=y\nB=m\n");
        }
    }

    #[test]
    fn a_cut_stream_or_an_appended_line_is_an_error() {
        for format in ALL {
            let file = format.compress(b"CONFIG_A=y\n").unwrap();
            for length in 6..file.len() {
                let result = format.decompress(&file[..length], 100);
                assert!(result.is_err(), "{format:?} cut at {length}");
            }
            let appended = [&file[..], b"CONFIG_B=y\n"].concat();
            let error = format.decompress(&appended, 100).unwrap_err();
            assert!(error.to_string().starts_with("other data follows"));
        }
    }

    #[test]
    fn decompression_stops_past_the_limit() {
        for format in ALL {
            let file = format.compress(&[b'x'; 5000]).unwrap();
            assert_eq!(format.decompress(&file, 100).unwrap().len(), 101);
        }
    }
}
