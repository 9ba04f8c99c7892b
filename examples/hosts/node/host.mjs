// Calls sums.amb from Node.js. Run it with `npm run library && npm install && npm start`.
import load, { AmbitError } from "sums";

const sums = await load();

const text = new TextEncoder().encode("Wikipedia");
console.log(`checksum: ${sums.checksum(text, 1).toString(16)}`);
console.log(`share: 0x${sums.mul_div(2n ** 255n, 6, 8).toString(16)}`);
console.log(`25! = ${sums.factorial(25)}`);

const samples = Int16Array.of(100, -200, 30000);
sums.amplify(samples, 150);
console.log(`samples: ${samples.join(" ")}`);

const mistakes = [
  () => sums.checksum(text, 1.5),
  () => sums.mul_div(2n ** 255n, 2n ** 255n, 6),
  () => sums.mul_div(6, 6, 0),
];
for (const mistake of mistakes) {
  try {
    mistake();
  } catch (error) {
    console.log(error instanceof AmbitError ? `${error.code}: ${error.message}` : `${error}`);
  }
}
