// The code that the manual's pages open with.
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Controller, Get, Post, Put } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsEmail, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import {
  BindModelState,
  BindWith,
  commaSeparated,
  Consumes,
  date,
  decimal,
  enumOf,
  file,
  FromBody,
  FromCookie,
  FromHeader,
  FromQuery,
  FromRoute,
  int,
  list,
  ModelState,
  record,
  RejectUnknownKeys,
  RequiredParam,
  type Binder,
  type BoundFile,
  type ParamBindingOptions,
} from 'nestjs-param-binding';

// #region binders
class Offer {
  @BindWith(int({ min: 1, max: 5 })) stars?: number; // ?stars=4
  @BindWith(decimal()) price?: string; // ?price=19.90
  @BindWith(enumOf(['new', 'used'])) state?: 'new' | 'used'; // ?state=NEW
  @BindWith(date({ format: 'dd.MM.yyyy' })) since?: Date; // ?since=17.05.2021
  @BindWith(list(int())) shops?: number[]; // ?shops=1,2 or ?shops=1&shops=2
  @BindWith(commaSeparated(String)) tags?: string[]; // ?tags=red,wool
  @BindWith(record(int())) stock?: Record<string, number>; // ?stock[S]=2&stock[M]=0
}

@Controller('offers')
export class OffersController {
  @Get()
  find(@FromQuery() offer: Offer) {
    return offer;
  }
}
// #endregion

// #region sources
@Controller('carts')
export class CartsController {
  @Get(':id')
  find(
    @FromRoute('id') id: number,
    @FromQuery('page') page: number = 1,
    @FromHeader('x-tenant') tenant?: string,
    @FromCookie('currency') currency?: string,
  ) {
    return { id, page, tenant, currency };
  }
}
// #endregion

// #region keys
class Stop {
  @IsString() city!: string;
}

class Trip {
  @IsInt() maxPrice!: number;
  @Type(() => Stop) @IsOptional() stops?: Stop[];
}

@Controller('trips')
export class TripsController {
  @Get() // ?max_price=90&stops[0].city=Oslo&stops[1][city]=Bergen
  @RejectUnknownKeys()
  find(@FromQuery() trip: Trip) {
    return trip;
  }
}
// #endregion

// #region bodies
class Comment {
  @IsString() text!: string;
}

@Controller('comments')
export class CommentsController {
  @Post() // JSON or a form
  add(@FromBody() comment: Comment) {
    return comment;
  }

  @Post('import') // this type alone
  @Consumes('application/vnd.api+json')
  import(@FromBody('data') comment: Comment) {
    return comment;
  }
}
// #endregion

// #region uploads
class Photo {
  @IsString() caption!: string;
  @BindWith(file({ maxBytes: 2_000_000, mimeTypes: ['image/png', 'image/jpeg'], checkContent: true }), {
    required: true,
  })
  image!: BoundFile;
}

@Controller('photos')
export class PhotosController {
  @Post() // curl -F caption=Harbour -F image=@harbour.png
  add(@FromBody() { caption, image }: Photo) {
    return { caption, name: image.originalname, bytes: image.size };
  }
}
// #endregion

// #region large
@Controller('videos')
export class VideosController {
  @Put(':id') // curl -T film.mp4 -H 'content-type: video/mp4'
  async replace(
    @FromRoute('id', int()) id: number,
    @FromBody(file({ storage: 'disk', maxBytes: 2_000_000_000 }), RequiredParam) video: BoundFile,
  ) {
    await copyFile(video.path!, join(process.env.VIDEO_FOLDER!, `${id}.mp4`));
    return { bytes: video.size };
  }
}
// #endregion

// #region validation
class Invitation {
  @IsEmail() email!: string;
  @IsInt() @Min(0) @Max(4) guests: number = 0;
}

@Controller('invitations')
export class InvitationsController {
  @Post()
  send(@FromBody() invitation: Invitation, @FromHeader('x-sender', RequiredParam) sender: string) {
    return { ...invitation, sender };
  }
}
// #endregion

// #region state
class SignUp {
  @IsEmail() email!: string;
}

@Controller('sign-up')
export class SignUpController {
  @Post()
  submit(@FromBody() { email }: SignUp, @BindModelState() modelState: ModelState) {
    if (email === 'taken@example.com') modelState.addError('email', 'That address is taken', 'taken');
    modelState.throwIfInvalid();
    return { email };
  }
}
// #endregion

// #region custom
const colour: Binder<number> = {
  bind(context) {
    const text = context.text();
    if (text === undefined) return undefined;
    return /^[\da-f]{6}$/i.test(text) ? parseInt(text, 16) : context.fail('Expected a colour such as ff8800');
  },
};

@Controller('paints')
export class PaintsController {
  @Get() // ?colour=ff8800
  find(@BindWith(colour, 'colour') rgb?: number) {
    return { rgb };
  }
}
// #endregion

// #region limits
export const smallerLimits: ParamBindingOptions = { limits: { maxItems: 1_000, maxBodyBytes: 100_000 } };
// #endregion
