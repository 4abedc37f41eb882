import { FlatCompat } from '@eslint/eslintrc';
import js from '@eslint/js';
import config from './.eslintrc.js';

export default new FlatCompat({ recommendedConfig: js.configs.recommended }).config(config);
