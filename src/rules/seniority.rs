//! The numbering of charters. Release 0.1 knows one rule, that the lowest number prevails. So every
//! release obeys that, and expresses its own rules by choosing the numbers.

/// Added for a charter that nobody chose, so that it yields to any choice at once.
const UNCHOSEN: u64 = 1 << 62;
/// Added as well if that has rounds, so that it yields even to one that has none.
const DEFAULT_ROUNDS: u64 = 1 << 61;

/// It orders as its bytes do on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seniority {
    pub number: u64,
    /// How often the charter has been revised. It wraps.
    pub revision: u8,
    /// The founder's client id, of 24 bits.
    pub founder: u32,
}

impl Seniority {
    /// `founded` is in milliseconds since 1970, so that the older match prevails.
    pub fn first(founder: u32, founded: u64, is_chosen: bool, has_rounds: bool) -> Self {
        let handicap =
            if is_chosen { 0 } else { UNCHOSEN + DEFAULT_ROUNDS * u64::from(has_rounds) };
        let number = founded % DEFAULT_ROUNDS + handicap;
        Self { number, revision: 0, founder }
    }

    pub fn with_id(number: u64, id: u32) -> Self {
        Self { number, revision: (id >> 24) as u8, founder: id & 0xff_ffff }
    }

    /// What stays the same when the number is lowered.
    pub fn id(self) -> u32 {
        u32::from(self.revision) << 24 | self.founder
    }

    /// About when the match was founded, for one who is told nothing but the number.
    pub fn founded(self) -> u64 {
        self.number % DEFAULT_ROUNDS
    }

    pub fn is_unchosen(self) -> bool {
        self.number >= UNCHOSEN
    }

    /// That of the next revision, which is a choice.
    pub fn revised(self, founded: u64) -> Self {
        let number = self.number.min(founded % DEFAULT_ROUNDS).saturating_sub(1);
        Self { number, revision: self.revision.wrapping_add(1), ..self }
    }

    /// Just low enough to prevail over `rival`, unless nothing is.
    pub fn below(self, rival: Self) -> Option<Self> {
        Some(Self { number: rival.number.checked_sub(1)?, ..self })
    }
}
