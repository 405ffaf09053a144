use crate::ClientError;

/// Why a GKS function did nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GksError {
    /// The error with this number in the standard.
    #[error("GKS error {0}: {cause}", cause = cause(*.0))]
    Standard(u16),
    /// The workstation refused, or has gone.
    #[error(transparent)]
    Workstation(#[from] ClientError),
}

impl GksError {
    pub(super) fn unless(holds: bool, number: u16) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Standard(number)) }
    }
}

fn cause(number: u16) -> &'static str {
    match number {
        1 => "GKS must be closed",
        2 => "GKS must be open, with no workstation open",
        3 => "a workstation must be active, with no segment open",
        4 => "a segment must be open",
        5 => "a workstation must be active",
        6 => "a workstation must be open, with no segment open",
        7 => "a workstation must be open",
        8 => "GKS must be open",
        24 => "that workstation is open already",
        25 => "that workstation is not open",
        29 => "that workstation is active",
        30 => "that workstation is not active",
        50 => "there is no such transformation number",
        51 => "the rectangle is empty or reversed",
        52 => "the viewport is not within the unit square of NDC",
        53 => "the workstation window is not within the unit square of NDC",
        100 => "the primitive has too few points",
        121 => "that segment name is in use",
        122 => "there is no such segment",
        125 => "that segment is open",
        126 => "a segment priority must be from 0 to 1",
        141 => "the input device is not in request mode",
        142 => "the input device is not in sample mode",
        _ => "see ISO 7942",
    }
}
