import type { Plant } from '../../formats/plant.js';
import { addWork, type Context, type Progress } from '../../solve/multi-start.js';
import type { Setting } from '../design/designer.js';
import type { State } from '../design/search-rules.js';
import { DesignSearch } from '../design/search.js';
import { unitsOf } from '../design/units.js';
import { GainSpace } from './gain-space.js';
import { checkControlOptions, type ControlOptions, type ControlResult } from './options.js';
import { reportController } from './report.js';
import { specify, type ControlSpecification } from './specify.js';

export class ControlSearch extends DesignSearch<ControlResult> {
  protected readonly setting: Setting & { specification: ControlSpecification; space: GainSpace };

  constructor(plant: Plant | readonly Plant[], options: ControlOptions) {
    super();
    checkControlOptions(options);
    const specification = specify(plant, options);
    const units = specification.plants.map((each) => unitsOf(each, -specification.allowedGrowth));
    this.setting = { specification, options, units, space: new GainSpace(specification, units[0]) };
  }

  async conclude(progress: Progress<State>, context: Context): Promise<ControlResult> {
    const { specification, space } = this.setting;
    const designer = this.resume(progress, context);
    const design = await this.refine(designer, progress.state);
    return {
      ...reportController(specification, space, designer, design),
      ...addWork(progress, designer.work),
    };
  }
}
