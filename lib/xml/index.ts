export { xmlBody, XmlSchema } from './xml-body.js';
