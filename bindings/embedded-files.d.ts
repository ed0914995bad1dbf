declare module '*.wasm' {
  const hexadecimal: string;
  export default hexadecimal;
}

declare module '*.nsdp' {
  const text: string;
  export default text;
}
