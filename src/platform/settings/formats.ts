export const EXPORT_FORMATS = ['cfg', 'xml', 'cpp'] as const;
