//! The periodic table, as far as pictures need it.

/// Symbol, van der Waals radius in ångström and sRGB colour, by atomic number, with deuterium last.
///
/// The radii are Bondi's, with Mantina's for the rest of the main group and 2 where neither has one. The colours are
/// the CPK convention as Jmol extends it, softened for H, C, N, O, P and S: pure colours drown the shading of a
/// large molecule.
#[rustfmt::skip]
const TABLE: [(&str, f32, u32); 119] = [
    ("H", 1.20, 0xf2f2f2),  ("He", 1.40, 0xd9ffff), ("Li", 1.82, 0xcc80ff), ("Be", 1.53, 0xc2ff00),
    ("B", 1.92, 0xffb5b5),  ("C", 1.70, 0xb0b0b0),  ("N", 1.55, 0x5578f0),  ("O", 1.52, 0xf05048),
    ("F", 1.47, 0x90e050),  ("Ne", 1.54, 0xb3e3f5), ("Na", 2.27, 0xab5cf2), ("Mg", 1.73, 0x8aff00),
    ("Al", 1.84, 0xbfa6a6), ("Si", 2.10, 0xf0c8a0), ("P", 1.80, 0xff9828),  ("S", 1.80, 0xf5dc40),
    ("Cl", 1.75, 0x1ff01f), ("Ar", 1.88, 0x80d1e3), ("K", 2.75, 0x8f40d4),  ("Ca", 2.31, 0x3dff00),
    ("Sc", 2.00, 0xe6e6e6), ("Ti", 2.00, 0xbfc2c7), ("V", 2.00, 0xa6a6ab),  ("Cr", 2.00, 0x8a99c7),
    ("Mn", 2.00, 0x9c7ac7), ("Fe", 2.00, 0xe06633), ("Co", 2.00, 0xf090a0), ("Ni", 1.63, 0x50d050),
    ("Cu", 1.40, 0xc88033), ("Zn", 1.39, 0x7d80b0), ("Ga", 1.87, 0xc28f8f), ("Ge", 2.11, 0x668f8f),
    ("As", 1.85, 0xbd80e3), ("Se", 1.90, 0xffa100), ("Br", 1.85, 0xa62929), ("Kr", 2.02, 0x5cb8d1),
    ("Rb", 3.03, 0x702eb0), ("Sr", 2.49, 0x00ff00), ("Y", 2.00, 0x94ffff),  ("Zr", 2.00, 0x94e0e0),
    ("Nb", 2.00, 0x73c2c9), ("Mo", 2.00, 0x54b5b5), ("Tc", 2.00, 0x3b9e9e), ("Ru", 2.00, 0x248f8f),
    ("Rh", 2.00, 0x0a7d8c), ("Pd", 1.63, 0x006985), ("Ag", 1.72, 0xc0c0c0), ("Cd", 1.58, 0xffd98f),
    ("In", 1.93, 0xa67573), ("Sn", 2.17, 0x668080), ("Sb", 2.06, 0x9e63b5), ("Te", 2.06, 0xd47a00),
    ("I", 1.98, 0x940094),  ("Xe", 2.16, 0x429eb0), ("Cs", 3.43, 0x57178f), ("Ba", 2.68, 0x00c900),
    ("La", 2.00, 0x70d4ff), ("Ce", 2.00, 0xffffc7), ("Pr", 2.00, 0xd9ffc7), ("Nd", 2.00, 0xc7ffc7),
    ("Pm", 2.00, 0xa3ffc7), ("Sm", 2.00, 0x8fffc7), ("Eu", 2.00, 0x61ffc7), ("Gd", 2.00, 0x45ffc7),
    ("Tb", 2.00, 0x30ffc7), ("Dy", 2.00, 0x1fffc7), ("Ho", 2.00, 0x00ff9c), ("Er", 2.00, 0x00e675),
    ("Tm", 2.00, 0x00d452), ("Yb", 2.00, 0x00bf38), ("Lu", 2.00, 0x00ab24), ("Hf", 2.00, 0x4dc2ff),
    ("Ta", 2.00, 0x4da6ff), ("W", 2.00, 0x2194d6),  ("Re", 2.00, 0x267dab), ("Os", 2.00, 0x266696),
    ("Ir", 2.00, 0x175487), ("Pt", 1.75, 0xd0d0e0), ("Au", 1.66, 0xffd123), ("Hg", 1.55, 0xb8b8d0),
    ("Tl", 1.96, 0xa6544d), ("Pb", 2.02, 0x575961), ("Bi", 2.07, 0x9e4fb5), ("Po", 1.97, 0xab5c00),
    ("At", 2.02, 0x754f45), ("Rn", 2.20, 0x428296), ("Fr", 3.48, 0x420066), ("Ra", 2.83, 0x007d00),
    ("Ac", 2.00, 0x70abfa), ("Th", 2.00, 0x00baff), ("Pa", 2.00, 0x00a1ff), ("U", 1.86, 0x008fff),
    ("Np", 2.00, 0x0080ff), ("Pu", 2.00, 0x006bff), ("Am", 2.00, 0x545cf2), ("Cm", 2.00, 0x785ce3),
    ("Bk", 2.00, 0x8a4fe3), ("Cf", 2.00, 0xa136d4), ("Es", 2.00, 0xb31fd4), ("Fm", 2.00, 0xb31fba),
    ("Md", 2.00, 0xb30da6), ("No", 2.00, 0xbd0d87), ("Lr", 2.00, 0xc70066), ("Rf", 2.00, 0xcc0059),
    ("Db", 2.00, 0xd1004f), ("Sg", 2.00, 0xd90045), ("Bh", 2.00, 0xe00038), ("Hs", 2.00, 0xe6002e),
    ("Mt", 2.00, 0xeb0026), ("Ds", 2.00, 0xeb0026), ("Rg", 2.00, 0xeb0026), ("Cn", 2.00, 0xeb0026),
    ("Nh", 2.00, 0xeb0026), ("Fl", 2.00, 0xeb0026), ("Mc", 2.00, 0xeb0026), ("Lv", 2.00, 0xeb0026),
    ("Ts", 2.00, 0xeb0026), ("Og", 2.00, 0xeb0026), ("D", 1.20, 0xffffc0),
];

/// For each first letter, and each second letter or none, one more than the row of that symbol; else 0.
const ROWS: [[u8; 27]; 26] = {
    let mut rows = [[0; 27]; 26];
    let mut row = 0;
    while row < TABLE.len() {
        let symbol = TABLE[row].0.as_bytes();
        let second = if symbol.len() == 2 { symbol[1] - b'a' + 1 } else { 0 };
        rows[(symbol[0] - b'A') as usize][second as usize] = row as u8 + 1;
        row += 1;
    }
    rows
};

/// A chemical element, or deuterium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::import) struct Element(u8);

impl Element {
    /// From a symbol in any letter case.
    pub fn from_symbol(symbol: &[u8]) -> Option<Self> {
        let letter = |byte: u8| byte.is_ascii_alphabetic().then(|| usize::from(byte.to_ascii_lowercase() - b'a'));
        let (first, second) = match *symbol {
            [first] => (letter(first)?, 0),
            [first, second] => (letter(first)?, letter(second)? + 1),
            _ => return None,
        };
        ROWS[first][second].checked_sub(1).map(Self)
    }

    pub fn from_number(atomic_number: u64) -> Option<Self> {
        (1..TABLE.len() as u64).contains(&atomic_number).then(|| Self(atomic_number as u8 - 1))
    }

    pub fn symbol(self) -> &'static str {
        TABLE[usize::from(self.0)].0
    }

    /// The van der Waals radius in ångström.
    pub fn radius(self) -> f32 {
        TABLE[usize::from(self.0)].1
    }

    /// As `0xRRGGBB`.
    pub fn color(self) -> u32 {
        TABLE[usize::from(self.0)].2
    }
}
