//! The command's words for the settings that a report names.

use pdlyap::__private::Setting;
use pdlyap_kernel::decimal::Short;

pub fn in_options(setting: Setting<'_>) -> String {
    let options = match setting {
        Setting::Thorough => "--thorough".to_owned(),
        Setting::Lifting(lifting) => format!("--lifting {lifting}"),
        Setting::Witness => "--witness FILE".to_owned(),
        Setting::RelativeTo => "--relative-to".to_owned(),
        Setting::FullRowRank(name, low, high) => format!("--class {name}={},{}", Short(low), Short(high)),
        Setting::Quadratic(name, m, l) => format!("--class {name}=quadratic:{},{}", Short(m), Short(l)),
        Setting::Parameters(method) => {
            let values = method.definition.parameters.iter().zip(method.parameters());
            values.map(|(name, &value)| format!("--set {name}={}", Short(value))).collect::<Vec<_>>().join(" ")
        }
    };
    format!("`{options}`")
}
