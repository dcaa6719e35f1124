mod notices; pub use notices::*;
