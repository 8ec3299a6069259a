/// Declares a struct of ports that are looked up once, each by a prefix and its field's name.
macro_rules! ports {
    (struct $name:ident { $($port:ident,)+ }) => {
        struct $name {
            $($port: Port,)+
        }

        impl $name {
            fn of(design: &Simulation, prefix: &str) -> Self {
                Self { $($port: design.port(&[prefix, stringify!($port)].concat()),)+ }
            }
        }
    };
}
