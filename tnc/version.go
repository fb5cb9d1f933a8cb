package tnc

// Version is the program's, and the packages take theirs from this line. ARIM takes the first number
// in it for the protocol's generation, so it must stay below 2.
const Version = "0.2.0"
